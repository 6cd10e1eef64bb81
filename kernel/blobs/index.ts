export * from "./blob-store";
export * from "./bucket";
export * from "./given-files";
export * from "./grants";

/** Shared by the graph, which enforces them, and the facade, which sizes its buffers by them. */
export const PHOTO_LIMITS = { bytes: 10 * 1024 * 1024, perPost: 10 } as const;
