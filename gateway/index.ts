export { type ComposedBefore, supergraphOf } from "./compose";
export { FederatedGraph } from "./federated-graph";
export { serveGraphQL } from "./http";
export type { IdeExample } from "./ide";
export { LocalSource } from "./local-source";
export { RemoteSource } from "./remote/remote-source";
export { serveSubgraph } from "./remote/serve-subgraph";
export { operationRuleOf } from "./root-fields";
export { serveSockets } from "./sockets";
