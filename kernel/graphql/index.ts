export * from "./build-subgraph";
export * from "./business-types";
export * from "./computed";
export * from "./connection";
export * from "./decorators";
export { declarationsOf } from "./guard";
export * from "./money-type";
export * from "./scalars";
export * from "./signed-request";
