module.exports = {
  testMatch: ["**/*.test.ts"],
  modulePathIgnorePatterns: ["<rootDir>/dist/"],
  testEnvironment: "<rootDir>/test/support/environment.js",
  testEnvironmentOptions: { globalsCleanup: "off" },
  transform: { "\\.[cm]?[jt]s$": "<rootDir>/test/support/transform.js" },
  transformIgnorePatterns: ["<rootDir>/dist/", "<rootDir>/test/support/.*\\.js$"],
  moduleNameMapper: { "^#kernel(.*)$": "<rootDir>/kernel$1/index.ts", "^#test$": "<rootDir>/test/support/index.ts" },
  globalSetup: "./test/support/global-setup.js",
  globalTeardown: "./test/support/global-teardown.js",
  maxWorkers: 2,
  workerIdleMemoryLimit: "2000MB",
  testTimeout: 120_000,
};
