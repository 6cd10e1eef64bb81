const { include: PRODUCT_FOLDERS } = require("./tsconfig.json");

const suites = (...names) => names.map((name) => `**/${name}.test.ts`);
const except = (patterns) => patterns.map((pattern) => `!${pattern}`);

const UNIT_SUITES = suites("*.unit");
const SYSTEM_SUITES = suites("*.system");
const apiSuites = (...names) => [...suites(...names), ...except([...UNIT_SUITES, ...SYSTEM_SUITES])];
/** Those that work through the API alone, and so can run in the split topology. The rest look inside one process. */
const ROUTE_SUITES = apiSuites(
  "{subgraphs,rest-facade}/**/*",
  "gateway/{http,sockets,documents/mutation-keys,shortcuts/differential,outside/outside}",
  "test/{journey,itinerary,mixed-checkout,rate-limits,resent-orders}",
);
/** Long suites about sums, which come out of one transaction whatever the topology. `system` does not repeat them. */
const SUMS_SUITES = suites(
  "subgraphs/**/{after-the-sale,postings,taxes,terms,adjustments,stripe-paying,stripe-unasked,any-order,in-turn,agreed,notices}",
);

/** The product's libraries that come only as ES modules, which jest's sandbox cannot load until they are compiled. */
const ES_MODULES = ["jose", "sql-template-tag"];

const stock = (displayName, testMatch) => ({
  displayName,
  testMatch,
  // Jest would wipe objects that a worker's suites share. The first suite in a process decides this for all.
  testEnvironmentOptions: { globalsCleanup: "off" },
  // An example's own tests run against the packed package, from test/examples/.
  modulePathIgnorePatterns: ["<rootDir>/dist/", "<rootDir>/examples/"],
  transform: { "\\.ts$|node_modules.*\\.js$": "<rootDir>/test/support/compile.js" },
  transformIgnorePatterns: [`/node_modules/(?!(${ES_MODULES.join("|")})/)`],
  moduleNameMapper: {
    "^#kernel/internal$": "<rootDir>/kernel/internal.ts",
    "^#kernel(.*)$": "<rootDir>/kernel$1/index.ts",
    "^#test$": "<rootDir>/test/support/index.ts",
  },
});

/** With PostgreSQL, and one load of the product for each worker. Its api suites run in `topology`. */
const withDatabase = (displayName, topology, testMatch) => ({
  ...stock(displayName, testMatch),
  globalSetup: "<rootDir>/test/support/global-setup.js",
  globalTeardown: "<rootDir>/test/support/global-teardown.js",
  testEnvironment: "<rootDir>/test/support/environment.js",
  testEnvironmentOptions: { globalsCleanup: "off", topology },
  transform: { "\\.ts$": "<rootDir>/test/support/transform.js" },
});

const single = withDatabase("api", "single", apiSuites("*"));
const split = withDatabase("api", "split", ROUTE_SUITES);
/** TEST_TOPOLOGY chooses the api suites' topology. Without it, their split run is part of `system`. */
const API_RUNS = { single: [single], split: [split], both: [single, { ...split, displayName: "split" }] };
const chosen = process.env.TEST_TOPOLOGY;
if (chosen && !API_RUNS[chosen]) throw new Error("TEST_TOPOLOGY must be single, split or both");

module.exports = {
  projects: [
    stock("unit", UNIT_SUITES),
    ...API_RUNS[chosen || "single"],
    withDatabase("system", "split", [...(chosen ? [] : [...ROUTE_SUITES, ...except(SUMS_SUITES)]), ...SYSTEM_SUITES]),
  ],
  collectCoverageFrom: [`{${PRODUCT_FOLDERS}}/**/*.ts`, "!{bench,schema}/**", "!**/*.{test,d}.ts"],
  reporters: ["default", "<rootDir>/test/support/slowest-suites.js"],
  testSequencer: "./test/support/sequencer.js",
  // One more than CI has cores, because some suites mostly wait.
  maxWorkers: 3,
  // It only ends a hang. The longest test takes three minutes on a slow machine, and suites queue for the demo.
  testTimeout: 900_000,
  // The default half second is short for a worker of a gigabyte on a busy machine. A leak still gets its warning.
  workerGracefulExitTimeout: 5000,
};
