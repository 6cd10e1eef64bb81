export type * from "./blob-store";
export * from "./blobs-of";
export * from "./bucket";
export * from "./given-files";
export * from "./grants";

/** Bytes in a file, and files at once. Shared by the graph, which enforces them, and the facade, which sizes its buffers by them. */
export const UPLOAD_LIMITS = { bytes: 10 * 1024 * 1024, files: 10 } as const;
