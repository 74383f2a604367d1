//! The Daubechies wavelets and their taps.

use crate::{Error, Result};
use std::{f64::consts::FRAC_1_SQRT_2, fmt, str::FromStr};

/// The extremal-phase scaling filters (Daubechies 1988), rounded to `f64`. Each sums to √2.
const SCALING: [&[f64]; 8] = [
    &[FRAC_1_SQRT_2, FRAC_1_SQRT_2],
    &[
        0.48296291314453416,
        0.8365163037378079,
        0.2241438680420134,
        -0.12940952255126037,
    ],
    &[
        0.33267055295008263,
        0.8068915093110925,
        0.45987750211849154,
        -0.13501102001025458,
        -0.08544127388202666,
        0.03522629188570953,
    ],
    &[
        0.2303778133088965,
        0.7148465705529157,
        0.6308807679298589,
        -0.027983769416859854,
        -0.18703481171909309,
        0.030841381835560764,
        0.0328830116668852,
        -0.010597401785069032,
    ],
    &[
        0.16010239797419293,
        0.6038292697971896,
        0.7243085284377729,
        0.13842814590132074,
        -0.24229488706638203,
        -0.032244869584638375,
        0.07757149384004572,
        -0.006241490212798274,
        -0.012580751999081999,
        0.0033357252854737712,
    ],
    &[
        0.11154074335010947,
        0.49462389039845306,
        0.7511339080210954,
        0.31525035170919763,
        -0.22626469396543983,
        -0.12976686756726194,
        0.09750160558732304,
        0.027522865530305727,
        -0.03158203931748603,
        0.0005538422011614961,
        0.004777257510945511,
        -0.0010773010853084796,
    ],
    &[
        0.07785205408500918,
        0.3965393194819173,
        0.7291320908462351,
        0.4697822874051931,
        -0.14390600392856498,
        -0.22403618499387498,
        0.07130921926683026,
        0.08061260915108308,
        -0.03802993693501441,
        -0.01657454163066688,
        0.01255099855609984,
        0.0004295779729213665,
        -0.0018016407040474908,
        0.00035371379997452024,
    ],
    &[
        0.05441584224310401,
        0.31287159091429995,
        0.6756307362972898,
        0.5853546836542067,
        -0.015829105256349306,
        -0.2840155429615469,
        0.0004724845739132828,
        0.12874742662047847,
        -0.017369301001807547,
        -0.044088253930794755,
        0.013981027917398282,
        0.008746094047405777,
        -0.004870352993451574,
        -0.00039174037337694705,
        0.0006754494064505693,
        -0.00011747678412476953,
    ],
];

/// A Daubechies wavelet, `db1` to `db8`. Its four filters have PyWavelets' names, order and signs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Wavelet {
    order: usize,
}

impl Wavelet {
    /// Haar: two taps.
    pub const DB1: Self = Self { order: 1 };
    /// 4 taps.
    pub const DB2: Self = Self { order: 2 };
    /// 6 taps.
    pub const DB3: Self = Self { order: 3 };
    /// 8 taps.
    pub const DB4: Self = Self { order: 4 };
    /// 10 taps.
    pub const DB5: Self = Self { order: 5 };
    /// 12 taps.
    pub const DB6: Self = Self { order: 6 };
    /// 14 taps.
    pub const DB7: Self = Self { order: 7 };
    /// 16 taps.
    pub const DB8: Self = Self { order: 8 };

    /// The wavelet with `order` vanishing moments, 1 to 8.
    pub fn db(order: usize) -> Result<Self> {
        if (1..=SCALING.len()).contains(&order) {
            Ok(Self { order })
        } else {
            Err(unknown(&format!("db{order}")))
        }
    }

    /// The number of vanishing moments: the N of dbN.
    pub const fn order(self) -> usize {
        self.order
    }

    /// The length of each filter.
    pub const fn taps(self) -> usize {
        2 * self.order
    }

    /// The analysis low-pass filter.
    pub fn dec_lo(self) -> Vec<f64> {
        self.rec_lo().into_iter().rev().collect()
    }

    /// The analysis high-pass filter.
    pub fn dec_hi(self) -> Vec<f64> {
        self.rec_hi().into_iter().rev().collect()
    }

    /// The synthesis low-pass filter.
    pub fn rec_lo(self) -> Vec<f64> {
        SCALING[self.order - 1].to_vec()
    }

    /// The synthesis high-pass filter.
    pub fn rec_hi(self) -> Vec<f64> {
        let signs = [1.0, -1.0].into_iter().cycle();
        self.dec_lo()
            .iter()
            .zip(signs)
            .map(|(tap, sign)| tap * sign)
            .collect()
    }
}

fn unknown(name: &str) -> Error {
    Error::setting("wavelet", format!("`{name}` is not one of db1 to db8"))
}

impl FromStr for Wavelet {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name.to_ascii_lowercase().as_str() {
            "haar" => Ok(Self::DB1),
            lower => match lower.strip_prefix("db").map(str::parse) {
                Some(Ok(order)) => Self::db(order),
                _ => Err(unknown(name)),
            },
        }
    }
}

impl fmt::Display for Wavelet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "db{}", self.order)
    }
}
