import { assembleModules } from "../../server/modules/assemble";

/** The built-in modules, as a Foyer with no others has them. */
export const MODULES = assembleModules();
export const { subgraphs: SUBGRAPHS, migrations: MIGRATIONS } = MODULES;
