// Writes the .d.ts files of the package's entry points into dist/. Only a package needs them, so a start never waits.
import { mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import ts from "typescript";
import { readJson } from "./build-state.mjs";

const entryPoints = Object.values(readJson("package.json").exports)
  .filter((path) => /^[^*]+\.js$/.test(path))
  .map((path) => resolve(path.replace(/^\.\/dist\/(.*)js$/, "$1ts")));
const { options, fileNames } = ts.parseJsonConfigFileContent(readJson("tsconfig.json"), ts.sys, resolve("."));
// npm run typecheck checks the types.
Object.assign(options, { declaration: true, emitDeclarationOnly: true, noCheck: true });
const program = ts.createProgram(fileNames, options);

mkdirSync("dist", { recursive: true });
for (const path of readdirSync("dist", { recursive: true })) if (path.endsWith(".d.ts")) rmSync(join("dist", path));

// Only what the declarations themselves import, which leaves out the facade and its types inferred from the schema.
const wanted = new Set(entryPoints);
for (const path of wanted) {
  const { diagnostics } = program.emit(program.getSourceFile(path), (output, text) => {
    mkdirSync(dirname(output), { recursive: true });
    writeFileSync(output, text);
    for (const { fileName } of ts.preProcessFile(text).importedFiles) {
      if (!/^[.#]/.test(fileName)) continue;
      wanted.add(resolve(ts.resolveModuleName(fileName, path, options, ts.sys).resolvedModule.resolvedFileName));
    }
  });
  if (diagnostics.length > 0) throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost(options)));
}
