import { statusOf } from "./booking-status";

test("the status is the first rule that fits", () => {
  const facts = {
    isCancelled: true,
    outcome: "no_show",
    lastEventId: "b",
    assignedEventId: "a",
    lastEventType: "created",
    driverId: 1,
    itemId: "x",
    isPaid: true,
    isOverbooked: true,
    tourDate: "2030-01-08",
  };
  const steps = [
    {},
    { isCancelled: false },
    { outcome: null },
    { assignedEventId: "b" },
    { isPaid: false },
    { isOverbooked: false },
    { tourDate: "2030-01-07" },
    { tourDate: "2030-01-08", isPaid: true, itemId: null },
  ];
  expect(steps.map((step) => statusOf(Object.assign(facts, step), "2030-01-07"))).toEqual([
    "cancelled",
    "no_show",
    "updated",
    "ready",
    "attention",
    "new",
    "attention",
    "attention",
  ]);
});
