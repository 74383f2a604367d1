
// `held` is low if a word that was offered and not taken has changed or gone, without a reset.
module holds (
    input wire clock, reset, valid, ready,
    input wire [127:0] word,
    output wire held
);
    reg stalled = 0;
    reg [127:0] offered;
    always @(posedge clock) begin
        stalled <= valid && !ready && !reset;
        offered <= word;
    end
    assign held = !stalled || (valid && word == offered);
endmodule
