// These are pure functions: nothing is looked up or connected to.
import fc from "fast-check";
import { isPlainlyRefused, isPublicAddress, isWebhookAllowance, mayConnect } from "./private-addresses";

test("the guard knows which addresses are public", () => {
  const closed =
    "0.0.0.0 127.0.0.2 10.1.2.3 172.31.0.1 192.168.0.1 169.254.0.1 100.64.0.1 198.18.0.1 224.0.0.1 255.255.255.255 :: ::1 ::7f00:1 fe80::1 fd00::1 fec0::1 ff02::1 ::ffff:10.0.0.1 64:ff9b::a00:1 2002:a00:1:: 2001:db8::1 nonsense";
  expect(closed.split(" ").filter(isPublicAddress)).toEqual([]);
  expect(
    ["11.0.0.1", "172.32.0.1", "2a00::1", "::ffff:11.0.0.1"].filter((address) => !isPublicAddress(address)),
  ).toEqual([]);
  fc.assert(
    fc.property(fc.ipV4(), (address) => isPublicAddress(`::ffff:${address}`) === isPublicAddress(address)),
    { seed: 1 },
  );
});

test("the guard sees through other spellings, and lets through only what is listed", () => {
  for (const host of ["2130706433", "0x7f.1", "127.1", "[::ffff:7f00:1]", "LOCALHOST.", "a.localhost"])
    expect(isPlainlyRefused([], new URL(`http://${host}/`))).toBe(true);
  const allows = (entry) => mayConnect([entry], new URL("http://pms.internal:8080/"), "10.0.0.5");
  const listed = ["10.0.0.5", "10.0.0.0/24", "PMS.internal", "pms.internal:8080"];
  expect([...listed, "10.0.0.6", "10.0.1.0/24", "::/0", "internal", "pms.internal:80"].filter(allows)).toEqual(listed);
  expect([...listed, "http://pms.internal", "10.0.0.0/99", "*"].filter(isWebhookAllowance)).toEqual(listed);
});
