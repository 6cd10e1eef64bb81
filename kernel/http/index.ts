export * from "./admit";
export * from "./audit";
export * from "./failures";
export * from "./json-body";
export * from "./pages";
