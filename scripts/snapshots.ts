// Writes every built-in module's snapshot from its entities, for migrations that were written by hand.
import { usualFolderOf, writeSnapshot } from "../server/migrations/generate";
import { BUILT_IN_MODULES, KERNEL } from "../server/modules/built-in";

const modules = [KERNEL, ...BUILT_IN_MODULES].filter(({ entities = [] }) => entities.length > 0);
for (const module of modules) writeSnapshot(module, usualFolderOf(module));
console.log(`${modules.length} snapshots match their entities.`);
