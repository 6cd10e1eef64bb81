/** What one process does. `all` is everything in memory; the others are the same code as separate replicas. */
export type Part = { readonly is: "all" | "gateway" | "worker" } | { readonly is: "subgraph"; readonly name: string };
