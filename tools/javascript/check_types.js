// Runs TypeScript's checker. `tsc` cannot do this, since it also reports on an excluded file that another imports.
import ts from "typescript";
import { EXEMPT } from "./exempt.js";

const root = ts.sys.getCurrentDirectory();
const folder = `${root}/tools/javascript`;
const exempt = new Set(EXEMPT.map((path) => `${root}/${path}`));

const { config, error } = ts.readConfigFile(`${folder}/tsconfig.json`, ts.sys.readFile);
const { fileNames, options, errors } = ts.parseJsonConfigFileContent(config, ts.sys, folder);
const program = ts.createProgram({ rootNames: fileNames, options, configFileParsingDiagnostics: error ? [error] : errors });
const faults = ts.getPreEmitDiagnostics(program).filter(({ file }) => !file || !exempt.has(file.fileName));

const host = { getCurrentDirectory: () => root, getCanonicalFileName: String, getNewLine: () => "\n" };
const checked = fileNames.filter((name) => !exempt.has(name));
ts.sys.write(`${ts.formatDiagnostics(faults, host)}Type errors in ${checked.length} JavaScript files: ${faults.length}\n`);
ts.sys.exit(faults.length ? 1 : 0);
