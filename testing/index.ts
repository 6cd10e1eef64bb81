// What `foyer-graph/testing` offers to a module's author. It works with any test runner; see docs/testing-modules.md.
export { type Finding, IsolationError, type IsolationReport } from "./isolation/findings";
export { assertIsolated, type SweepOptions, type SweptFoyer, sweepIsolation } from "./isolation/sweep";
export { TestClock } from "./test-clock";
export { type CallOptions, type GraphReply, startTestFoyer, type TestFoyer, type TestFoyerOptions } from "./test-foyer";
