const { loadProduct } = require("./product");

const { assembleModules } = loadProduct("server/modules/assemble.ts");
const { loadGraph } = loadProduct("server/start/start-foyer.ts");
const { createLogger } = loadProduct("server/observability/logger.ts");

const graphs = new Map();

/** One graph for all of a worker's Apps, so that each operation is planned and compiled once. */
exports.sharedGraph = (subgraphsAre) => {
  if (!graphs.has(subgraphsAre))
    graphs.set(subgraphsAre, loadGraph(assembleModules(), createLogger("warn"), subgraphsAre));
  return graphs.get(subgraphsAre);
};
