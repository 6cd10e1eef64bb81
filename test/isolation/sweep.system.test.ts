// Tries each id on the rows of every table, which also finds an id that entities.ts has placed wrongly.
import { checkIsolation } from "./checks";

checkIsolation((_entities, samples) => samples);
