// Paths are from the repository's root, where `make lint` runs ESLint.
import js from "@eslint/js";
import globals from "globals";
import { EXEMPT } from "./exempt.js";

export default [
  { ignores: [...EXEMPT, ".venv/", "build/", "dist/", "private/"] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.browser },
    linterOptions: { reportUnusedDisableDirectives: "error" },
    rules: { eqeqeq: "error", "no-eval": "error", "no-var": "error", "prefer-const": "error" },
  },
];
