const compiler = require("./compile");
const { isProduct } = require("./product");

/** Gives a test's file the `require` of environment.js. It goes on the first line, so that the source map still fits. */
const preludeOf = (path) => (isProduct(path) ? "" : '"use strict"; require = sharingRequire(require);');

module.exports = {
  getCacheKey: (source, path, options) => compiler.getCacheKey(preludeOf(path) + source, path, options),
  process(source, path, options) {
    const { code, map } = compiler.process(source, path, options);
    return { code: preludeOf(path) + code, map };
  },
};
