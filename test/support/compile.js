const { createTransformer } = require("@swc/jest");

/** TypeScript for every jest project. Its options follow tsconfig.json. */
module.exports = createTransformer({
  jsc: {
    target: "es2022",
    parser: { syntax: "typescript", decorators: true },
    transform: { legacyDecorator: true, useDefineForClassFields: false },
  },
});
