const { createTransformer } = require("@swc/jest");

const swc = createTransformer({
  jsc: {
    target: "es2022",
    parser: { syntax: "typescript", decorators: true },
    transform: { legacyDecorator: true, useDefineForClassFields: false },
  },
});
// On the first line, so that the source map still fits. See environment.js.
const PRELUDE = '"use strict"; require = sharingRequire(require);';

module.exports = {
  getCacheKey: (source, path, options) => swc.getCacheKey(PRELUDE + source, path, options),
  process(source, path, options) {
    const { code, map } = swc.process(source, path, options);
    return { code: PRELUDE + code, map };
  },
};
