import { basisPointsOf, daysBetween, sumOf } from "#kernel";
import type { CancellationPolicy } from "../rates/rate.entity";
import type { Night, Reservation } from "./reservation.entity";

/** The first tier that the days left before arrival fall within applies. Outside all of them, cancelling is free. */
const TIERS: Readonly<Record<CancellationPolicy, readonly { withinDays: number; percent: number }[]>> = {
  flex: [{ withinDays: 1, percent: 100 }],
  mod: [
    { withinDays: 2, percent: 100 },
    { withinDays: 7, percent: 50 },
  ],
  nrr: [{ withinDays: Number.POSITIVE_INFINITY, percent: 100 }],
};

type Terms = Pick<Reservation, "checkIn" | "rooms">;

/** Each room is judged by its own plan, on its price with service and tax. */
export function cancellationPenalty({ checkIn, rooms }: Terms, nights: readonly Night[], date: string): number {
  return sumOf([...rooms.entries()], ([position, { cancellationPolicy }]) => {
    const percent =
      TIERS[cancellationPolicy].find(({ withinDays }) => daysBetween(date, checkIn) <= withinDays)?.percent ?? 0;
    return basisPointsOf(
      sumOf(
        nights.filter((night) => night.position === position),
        ({ total }) => total,
      ),
      percent * 100,
    );
  });
}

export function nightsChargedForNoShow({ checkIn, rooms }: Terms, nights: readonly Night[]): Night[] {
  return nights.filter(({ date, position }) => date === checkIn || rooms[position]?.cancellationPolicy === "nrr");
}
