// A reservation's add-ons are commerce's extras, in the hotel contract's words.
import type { Context, LinePart } from "#kernel";
import type { BookedExtra } from "../../commerce/port";
import { productsOf } from "../availability/price";
import type { WantedRoom } from "../availability/quote";
import type { Property } from "../properties/property.entity";

export interface BookedAddon {
  /** Absent if release 0.1.0 booked it. */
  readonly id?: string | null;
  readonly code: string;
  readonly name: string;
  readonly price: number;
  readonly nightly: boolean;
  readonly currency: string;
  readonly qty: number;
}

export function asExtra({ id = null, code, name, price, nightly, qty }: BookedAddon): BookedExtra {
  return { id, code, name, price, perNight: nightly, quantity: qty };
}

function asAddon({ perNight, quantity, ...extra }: BookedExtra, currency: string): BookedAddon {
  return { ...extra, nightly: perNight, qty: quantity, currency };
}

/** Those that an order bought. Each has a part on the first night. */
export function addonsIn(parts: readonly LinePart[], checkIn: string, currency: string): BookedAddon[] {
  return parts.flatMap(({ extra, date, name, unitPrice, quantity }) =>
    extra && date === checkIn ? asAddon({ ...extra, name: name ?? "", price: unitPrice, quantity }, currency) : [],
  );
}

export async function findAddons(
  ctx: Context,
  property: Property,
  [first]: readonly WantedRoom[],
  wanted: readonly { code: string; qty?: number }[],
): Promise<BookedAddon[]> {
  const { tenantId, currency } = property;
  const goods = { kind: "room", currency, countsAs: first ? productsOf(property, first) : [] };
  const choices = wanted.map(({ code, qty }) => ({ code, quantity: qty }));
  const extras = await ctx.ports.pricing.findExtras(ctx, tenantId, choices, goods, "input.addons");
  return extras.map((extra) => asAddon(extra, currency));
}
