const globals = require("globals");

module.exports = [
  require("@eslint/js").configs.recommended,
  { files: ["crates/**"], languageOptions: { globals: globals.browser } },
  { files: [".ci/**", "tests/**"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
