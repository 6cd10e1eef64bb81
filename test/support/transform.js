// Jest would load the product and its libraries afresh for every test file, which takes longer than most tests.
// So only test code runs in jest's sandbox. The rest is the build in dist/, which each worker loads once.
const { existsSync, readFileSync } = require("node:fs");
const { join, relative } = require("node:path");
const { createTransformer } = require("@swc/jest");

const ROOT = join(__dirname, "../..");
const OWN_TEXT = readFileSync(__filename, "utf8");
const swc = createTransformer({
  jsc: {
    target: "es2022",
    parser: { syntax: "typescript", decorators: true },
    transform: { legacyDecorator: true, useDefineForClassFields: false },
  },
});

function loadedInWorker(path) {
  if (path.includes("/node_modules/")) return path;
  const built = join(ROOT, "dist", relative(ROOT, path).replace(/ts$/, "js"));
  return existsSync(built) ? built : null;
}

module.exports = {
  getCacheKey: (source, path, options) => swc.getCacheKey((loadedInWorker(path) ?? source) + OWN_TEXT, path, options),
  process(source, path, options) {
    const target = loadedInWorker(path);
    if (!target) return swc.process(source, path, options);
    // Jest also transforms what its set-up files require. They are outside the sandbox, and get the file as it is.
    const asItIs = `module.constructor.prototype._compile.call(module, require("node:fs").readFileSync(__filename, "utf8"), __filename)`;
    return {
      code: `if (globalThis.requireInWorker) module.exports = requireInWorker(${JSON.stringify(target)}); else ${asItIs};`,
    };
  },
};
