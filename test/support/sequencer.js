const { default: Sequencer } = require("@jest/test-sequencer");

/** They start first. Those that mostly wait alternate with those that keep a core busy. */
const LONGEST = [
  "test/package",
  "isolation/",
  "faults/single",
  "faults/split",
  "cli/launch",
  "ingest/queue",
  "test/compose.",
  "http/console.",
  "test/bad-input",
  "documents/memory",
  "operations-backup",
  "test/transport",
  "database/pooler",
  "test/work.system",
  "test/limits",
  "database/lock-waits",
  "operations-traces",
  "database/frozen",
  "commands/operator",
  // By now the package that they share with test/package is installed.
  "test/examples/",
  "secrets/rotate",
  "facade-operations",
];

function rank({ path }) {
  const place = LONGEST.findIndex((name) => path.includes(name));
  return place < 0 ? LONGEST.length : place;
}

/** With no earlier run to go by, jest starts with the largest files, and a small, slow one then runs alone at the end. */
module.exports = class extends Sequencer {
  async sort(tests) {
    return (await super.sort(tests)).toSorted((first, second) => rank(first) - rank(second));
  }
};
