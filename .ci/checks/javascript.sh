# Lints and type-checks the live page.
cd host-cli/src/view
npm ci --no-audit --no-fund --ignore-scripts
node_modules/.bin/eslint --max-warnings 0 page
node_modules/.bin/tsc --checkJs
