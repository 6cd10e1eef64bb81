export * from "./admit";
export * from "./failures";
export * from "./json-body";
export * from "./pages";
