export { composeSupergraph } from "./compose";
export { FederatedGraph } from "./federated-graph";
export { serveGraphQL } from "./http";
export type { IdeExample } from "./ide";
export { operationRuleOf } from "./root-fields";
export { serveSockets } from "./sockets";
