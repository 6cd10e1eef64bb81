import { type Config, readConfig } from "../../server/settings/config";

export const DEMO_FLAGS = {
  demo: { type: "boolean", default: false },
  force: { type: "boolean", default: false },
} as const;

export function readConfigWith({ demo, force }: { demo: boolean; force: boolean }): Config {
  return { ...readConfig(process.env, demo), forceDemo: force };
}
