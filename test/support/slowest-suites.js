const { relative } = require("node:path");

const SHOWN = 10;

/** Prints the slowest suites after a run of several. */
module.exports = class {
  constructor({ rootDir }) {
    this.rootDir = rootDir;
  }

  onRunComplete(_contexts, { testResults }) {
    if (testResults.length < 2) return;
    const lines = testResults
      .toSorted((first, second) => second.perfStats.runtime - first.perfStats.runtime)
      .slice(0, SHOWN)
      .map(({ perfStats, displayName, testFilePath }) => {
        const seconds = (perfStats.runtime / 1000).toFixed(1).padStart(7);
        return `${seconds} s  ${displayName?.name ?? ""}  ${relative(this.rootDir, testFilePath)}\n`;
      });
    process.stderr.write(`\nThe slowest suites:\n${lines.join("")}`);
  }
};
