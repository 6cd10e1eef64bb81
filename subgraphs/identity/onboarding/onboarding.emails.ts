import { defineEmail, emailVariable } from "#kernel";

/** It quotes only the slug: free text from a stranger would make this a way to send spam. */
export const verifyBusinessEmail = defineEmail({
  name: "verify_business",
  description: "The token that proves the address of a business that registers itself. It is the installation's.",
  fromInstallation: true,
  urgent: true,
  variables: {
    slug: emailVariable.text("The subdomain that was asked for.", "seaside-salon"),
    token: emailVariable.code("The verification token.", "verify_0000000000000000000000000000000000000000000"),
    endpoint: emailVariable.text("Where to send the token.", "https://example.com/onboarding/verify"),
  },
  wording: {
    en: {
      subject: "Verify your business",
      body: 'Someone registered "{{ slug }}" with this address. If it was not you, ignore this message.',
      labels: { token: "Your verification token" },
      note: "It works once, for 24 hours. Send it as verification_token to POST {{ endpoint }}",
    },
    id: {
      subject: "Verifikasi bisnis Anda",
      body: 'Seseorang mendaftarkan "{{ slug }}" dengan alamat ini. Jika bukan Anda, abaikan pesan ini.',
      labels: { token: "Token verifikasi Anda" },
      note: "Token hanya dapat dipakai sekali dan berlaku 24 jam. Kirim sebagai verification_token ke POST {{ endpoint }}",
    },
    pt: {
      subject: "Verifique sua empresa",
      body: 'Alguém cadastrou "{{ slug }}" com este endereço. Se não foi você, ignore esta mensagem.',
      labels: { token: "Seu token de verificação" },
      note: "Ele vale uma única vez, por 24 horas. Envie-o como verification_token para POST {{ endpoint }}",
    },
  },
});
