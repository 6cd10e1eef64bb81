import type { z } from "zod";
import { calendarDate, clearable, defineInput, emailAddress, line, optional, storedOrNewAddress } from "#kernel";

const firstName = line(200);
const details = {
  lastName: clearable(line(200)).describe("Their family name."),
  email: clearable(emailAddress).describe("Their e-mail address, which tells one guest from another."),
  phone: clearable(line(40)).describe("Their phone number."),
  dateOfBirth: clearable(calendarDate).describe("Their date of birth."),
};

export const GuestInput = defineInput("HotelGuestInput", "A guest.", {
  firstName: firstName.describe("Their given names, or their only name."),
  ...details,
});
export type GuestInput = z.output<typeof GuestInput>;

const changes = {
  firstName: optional(firstName).describe("Their given names, or their only name."),
  lastName: details.lastName,
  email: clearable(storedOrNewAddress).describe("Their e-mail address, which tells one guest from another."),
  phone: details.phone,
};

export const ReservationGuestChanges = defineInput(
  "UpdateHotelReservationGuestInput",
  "Changes to who one reservation is for. What is left out stays; null clears.",
  changes,
);
export type ReservationGuestChanges = z.output<typeof ReservationGuestChanges>;

export const UpdateGuestInput = defineInput(
  "UpdateHotelGuestInput",
  "Changes to a guest. What is left out stays; null clears.",
  { ...changes, dateOfBirth: details.dateOfBirth },
);
export type UpdateGuestInput = z.output<typeof UpdateGuestInput>;
