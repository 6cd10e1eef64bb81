import type { LinePart } from "#kernel";
import { allocate, takeShare } from "#kernel";
import { roomAndAddons } from "../folios/levies";
import { asExtra } from "../offers/booked-addons";
import type { Night, Reservation } from "../reservations/reservation.entity";

/** A night that release 0.1.0 priced has only sums, which its add-ons share by their prices. */
function partsOfNight(night: Night, { checkIn, addons }: Reservation): readonly LinePart[] {
  if (night.parts) return night.parts;
  const { date, position, rate: unitPrice, discount } = night;
  const [room, all] = roomAndAddons(night);
  const charged = all.gross > 0 ? addons.filter(({ nightly }) => nightly || date === checkIn).map(asExtra) : [];
  const shares = allocate(
    all.gross,
    charged.map(({ price, quantity }) => price * quantity),
  );
  let left = all;
  const extras = charged.map(({ id, code, perNight, name, price, quantity }, index): LinePart => {
    const share = takeShare(left, shares[index] ?? 0);
    left = share.left;
    return {
      ...share.taken,
      type: "extra",
      name,
      extra: { id, code, perNight },
      date,
      quantity,
      unitPrice: price,
      discount: 0,
    };
  });
  return [
    { ...room, type: "price", name: null, date, ...(position && { unit: position }), quantity: 1, unitPrice, discount },
    ...extras,
  ];
}

/** Earlier releases changed a stay and not its order's line, so its nights say what it costs. */
export function agreedPartsOf(reservation: Reservation, nights: readonly Night[]): LinePart[] {
  return nights.flatMap((night) => partsOfNight(night, reservation));
}
