import { appointments } from "./appointments";
import { community } from "./community";
import type { Contract } from "./contract";
import { hotel } from "./hotel";
import { ticketing } from "./ticketing";
import { tours } from "./tours";

export const CONTRACTS: readonly Contract[] = [ticketing, hotel, appointments, tours, community];
