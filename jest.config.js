const swc = {
  jsc: {
    target: "es2022",
    parser: { syntax: "typescript", decorators: true },
    transform: { legacyDecorator: true, useDefineForClassFields: false },
  },
};

module.exports = {
  testMatch: ["**/*.test.ts"],
  modulePathIgnorePatterns: ["<rootDir>/dist/"],
  transform: { "\\.[jt]s$": ["@swc/jest", swc] },
  // These packages ship only as ES modules, which jest cannot require.
  transformIgnorePatterns: [
    "/node_modules/(?!(jose|sql-template-tag|@noble|fontkit|brotli|dfa|unicode-properties|unicode-trie|linebreak)/)",
    "<rootDir>/dist/",
  ],
  moduleNameMapper: { "^#kernel(.*)$": "<rootDir>/kernel$1/index.ts", "^#test$": "<rootDir>/test/support/index.ts" },
  globalSetup: "./test/support/global-setup.js",
  globalTeardown: "./test/support/global-teardown.js",
  maxWorkers: 2,
  workerIdleMemoryLimit: "1500MB",
  testTimeout: 60_000,
};
