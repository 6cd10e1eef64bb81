// Loads the product's TypeScript outside jest's sandbox, once for each process. Jest's own transformer compiles it,
// which brings jest's disk cache and, under --coverage, its counters.
const { existsSync, readFileSync } = require("node:fs");
const { createRequire, SourceMap } = require("node:module");
const { dirname, join, relative, resolve, sep } = require("node:path");
const { compileFunction } = require("node:vm");
const { createScriptTransformer } = require("@jest/transform");
const { include: PRODUCT_FOLDERS } = require("../../tsconfig.json");
const { watched } = require("./row-types/record");

const ROOT = join(__dirname, "../..");
const modules = new Map();
let compile;

/** A fixture that must be loaded as the product is ends in `.product.ts`. */
const isProduct = (path) =>
  path.endsWith(".product.ts") ||
  (/(?<!\.test)\.ts$/.test(path) && PRODUCT_FOLDERS.includes(relative(ROOT, path).split(sep)[0]));

async function useJestCompiler({ collectCoverage, collectCoverageFrom, coverageProvider }, projectConfig) {
  if (compile) return;
  const transformer = await createScriptTransformer(projectConfig);
  compile = (path) => transformer.transform(path, { collectCoverage, collectCoverageFrom, coverageProvider });
}

/** The TypeScript file that an import names, if it names one. A dynamic import names its `.js`. */
function sourceOf(name, importer) {
  if (!/^[.#]/.test(name)) return undefined;
  const stem = name.startsWith("#") ? join(ROOT, name.slice(1)) : resolve(dirname(importer), name.replace(/\.js$/, ""));
  return [`${stem}.ts`, join(stem, "index.ts")].find(existsSync);
}

function requireFrom(importer) {
  const nodeRequire = createRequire(importer);
  return Object.assign((name) => {
    const source = sourceOf(name, importer);
    return source ? loadProduct(source) : nodeRequire(name);
  }, nodeRequire);
}

/** The exports of a product file, given by its full path or its path in the repository. */
function loadProduct(file) {
  const path = resolve(ROOT, file);
  if (!modules.has(path)) {
    const { code, sourceMapPath } = compile(path);
    const module = { exports: {}, sourceMapPath };
    modules.set(path, module);
    const scope = {
      module,
      exports: module.exports,
      require: requireFrom(path),
      __filename: path,
      __dirname: dirname(path),
    };
    try {
      compileFunction(code, Object.keys(scope), { filename: path })(...Object.values(scope));
      module.exports = watched(path, module.exports, placeInSource);
    } catch (error) {
      module.failure = error;
    }
  }
  // A file that failed to load fails every suite that needs it, not only the worker's first.
  const { exports, failure } = modules.get(path);
  if (failure) throw failure;
  return exports;
}

/** Where a place in a compiled product file is in its TypeScript. */
function placeInSource(path, line, column) {
  const module = modules.get(path);
  if (!module) return undefined;
  module.sourceMap ??= new SourceMap(JSON.parse(readFileSync(module.sourceMapPath, "utf8")));
  const { originalLine, originalColumn } = module.sourceMap.findEntry(line - 1, column - 1);
  return originalLine === undefined ? undefined : { path, line: originalLine + 1, column: originalColumn + 1 };
}

/** Jest maps only the frames of files in its sandbox. This maps the product's to their TypeScript lines. */
function withSourceLines(stack) {
  return stack.replace(/(?<=\(|at )((?:\/|\w:\\)[^\n]*?\.ts):(\d+):(\d+)/g, (place, path, line, column) => {
    const source = placeInSource(path, line, column);
    return source ? `${path}:${source.line}:${source.column}` : place;
  });
}

module.exports = { isProduct, loadProduct, useJestCompiler, withSourceLines };
