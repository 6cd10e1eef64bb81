import { defineEmail, emailVariable } from "#kernel";

export const signInCodeEmail = defineEmail({
  name: "sign_in_code",
  description: "A one-time code to sign in with. It is the installation's, as one account serves every tenant.",
  fromInstallation: true,
  urgent: true,
  variables: {
    code: emailVariable.code("The code.", "123456"),
    spare_code: emailVariable.code("Only with the last code of an hour.", "0a1b2c3d4e5f0a1b2c3d4e5f"),
    minutes: emailVariable.text("For how many minutes it works.", "10"),
  },
  wording: {
    en: {
      subject: "Your sign-in code",
      body: "Enter this code to sign in. It works once, for {{ minutes }} minutes.",
      labels: { code: "Your sign-in code", spare_code: "Spare code, good for an hour, in case the first fails" },
      note: "If you did not ask for it, ignore this message.",
    },
    id: {
      subject: "Kode masuk Anda",
      body: "Masukkan kode ini untuk masuk. Kode hanya dapat dipakai sekali dan berlaku {{ minutes }} menit.",
      labels: { code: "Kode masuk Anda", spare_code: "Kode cadangan, berlaku satu jam, jika kode pertama gagal" },
      note: "Jika Anda tidak memintanya, abaikan pesan ini.",
    },
    pt: {
      subject: "Seu código de acesso",
      body: "Digite este código para entrar. Ele vale uma única vez, por {{ minutes }} minutos.",
      labels: {
        code: "Seu código de acesso",
        spare_code: "Código reserva, válido por uma hora, caso o primeiro falhe",
      },
      note: "Se você não o solicitou, ignore esta mensagem.",
    },
  },
});
