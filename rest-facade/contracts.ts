import type { Contract } from "./contract";
import { ticketing } from "./ticketing";

export const CONTRACTS: readonly Contract[] = [ticketing];
