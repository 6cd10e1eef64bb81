import type { Migration, Module } from "#kernel";
import {
  KERNEL_ENTITIES,
  kernelPruning,
  kernelTables,
  personTextFunction,
  searchPlans,
  searchStatistics,
  unpaidHoldsTable,
} from "#kernel/internal";
import { appointments } from "../../subgraphs/appointments";
import { books } from "../../subgraphs/books";
import { catalog } from "../../subgraphs/catalog";
import { commerce } from "../../subgraphs/commerce";
import { events } from "../../subgraphs/events";
import { identity } from "../../subgraphs/identity";
import { integrations } from "../../subgraphs/integrations";
import { invoices } from "../../subgraphs/invoices";
import { itineraries } from "../../subgraphs/itineraries";
import { social } from "../../subgraphs/social";
import { stays } from "../../subgraphs/stays";
import { bookingContacts } from "../migrations/1020-booking-contacts";
import { addressSpellings } from "../migrations/1021-address-spellings";
import { onePriceBook } from "../migrations/1202-one-price-book";
import { releasedInvoices } from "../migrations/1231-released-invoices";

export const BUILT_IN_MODULES: readonly Module[] = [
  identity,
  events,
  commerce,
  books,
  invoices,
  integrations,
  itineraries,
  appointments,
  catalog,
  social,
  stays,
];

const MIGRATIONS_OF_NO_MODULE: readonly Migration[] = [
  kernelTables,
  kernelPruning,
  searchPlans,
  searchStatistics,
  unpaidHoldsTable,
  personTextFunction,
  // These move data between modules.
  bookingContacts,
  addressSpellings,
  onePriceBook,
  releasedInvoices,
];

/** It is no module, but has tables as they do. */
export const KERNEL: Module = { name: "kernel", entities: KERNEL_ENTITIES, migrations: MIGRATIONS_OF_NO_MODULE };

export const isBuiltIn = ({ name }: Module): boolean => [KERNEL, ...BUILT_IN_MODULES].some((own) => own.name === name);
