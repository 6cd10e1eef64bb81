export const DEMO_FLAGS = {
  demo: { type: "boolean", default: false },
  force: { type: "boolean", default: false },
} as const;
