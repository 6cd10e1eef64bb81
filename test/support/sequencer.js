const { default: Sequencer } = require("@jest/test-sequencer");

/** The first seeds the demo, so those that need it too come after two that do not. */
const LONGEST = ["test/isolation", "cli/launch", "ingest/queue", "cli/console", "test/bad-input", "test/limits"];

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
