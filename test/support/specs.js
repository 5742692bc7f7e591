/** One paragraph of a spec in each of six scripts, and a wireframe. */
export const PARAGRAPHS = {
  Latin:
    "A customer can export the invoices of one month as a single file. The worker writes the file to storage and sends a signed link by email. The link works for seven days, and then the file is deleted. If the export fails, the worker tries twice more and tells the customer why it stopped. Only the owner of the account may download the file.",
  Cyrillic:
    "Клиент может выгрузить счета за один месяц в виде одного файла. Обработчик записывает файл в хранилище и отправляет подписанную ссылку по электронной почте. Ссылка действует семь дней, после чего файл удаляется. Если выгрузка не удалась, обработчик повторяет попытку ещё два раза и сообщает клиенту причину. Скачать файл может только владелец учётной записи.",
  Devanagari:
    "ग्राहक एक महीने के सभी बिल एक ही फ़ाइल में निर्यात कर सकता है। सेवा उस फ़ाइल को भंडार में लिखती है और ईमेल से एक हस्ताक्षरित लिंक भेजती है। लिंक सात दिनों तक काम करता है, उसके बाद फ़ाइल हटा दी जाती है। यदि निर्यात विफल हो जाए, तो सेवा दो बार और कोशिश करती है और ग्राहक को कारण बताती है। केवल खाते का मालिक ही फ़ाइल डाउनलोड कर सकता है।",
  Thai: "ลูกค้าสามารถส่งออกใบแจ้งหนี้ของหนึ่งเดือนเป็นไฟล์เดียวได้ ระบบจะบันทึกไฟล์ลงในที่จัดเก็บและส่งลิงก์ที่ลงนามแล้วทางอีเมล ลิงก์ใช้งานได้เจ็ดวัน หลังจากนั้นไฟล์จะถูกลบ หากการส่งออกล้มเหลว ระบบจะลองใหม่อีกสองครั้งและแจ้งสาเหตุให้ลูกค้าทราบ เฉพาะเจ้าของบัญชีเท่านั้นที่ดาวน์โหลดไฟล์ได้",
  Arabic:
    "يستطيع العميل تصدير فواتير شهر واحد في ملف واحد. تكتب الخدمة الملف في المخزن وترسل رابطا موقعا عبر البريد الإلكتروني. يعمل الرابط لمدة سبعة أيام، ثم يحذف الملف. إذا فشل التصدير، تعيد الخدمة المحاولة مرتين وتخبر العميل بسبب التوقف. لا يمكن تنزيل الملف إلا لصاحب الحساب.",
  Han: "客户可以把一个月的发票导出为一个文件。后台任务把文件写入存储，并通过电子邮件发送带签名的链接。链接的有效期为七天，到期后文件会被删除。如果导出失败，任务会再重试两次，并告知客户停止的原因。只有账户的所有者才能下载该文件。",
  wireframe: [
    "```text",
    `┌${"─".repeat(24)}┬${"─".repeat(48)}┐`,
    `│ ${"Invoices".padEnd(23)}│ ${"[ Export ]".padEnd(47)}│`,
    `├${"─".repeat(24)}┼${"─".repeat(48)}┤`,
    `│ ${"March".padEnd(23)}│ ${"░".repeat(30).padEnd(47)}│`,
    `└${"─".repeat(24)}┴${"─".repeat(48)}┘`,
    "```",
  ].join("\n"),
};

/** A spec whose every paragraph has a mark of its own, such as "Rule-7.", with a heading for each five. */
export function specIn(script, paragraphs, first = 0) {
  const blocks = Array.from({ length: paragraphs }, (_, index) => {
    const heading = index % 5 === 0 ? `## Step ${index / 5 + 1}\n\n` : "";
    return `${heading}Rule-${first + index}.\n${PARAGRAPHS[script]}\n`;
  });
  return `# Export\n\n${blocks.join("\n")}`;
}

export const marksIn = (text) => [...new Set(text.match(/Rule-\d+\./g))].sort();

/** A plan, and the four source files that a model may ask to read. */
export function planWithCode(paragraphs, lines) {
  const source = (name) =>
    Array.from({ length: lines }, (_, at) => `export const ${name}${at} = load(${at});\n`).join("");
  return {
    "doc.md": specIn("Latin", paragraphs),
    ...Object.fromEntries([..."abcd"].map((name) => [`src/${name}.js`, source(name)])),
  };
}

/** A spec-kit feature of three documents. */
export const featureIn = (script, paragraphs) =>
  Object.fromEntries(
    ["spec", "plan", "data-model"].map((name, index) => [
      `specs/001-export/${name}.md`,
      specIn(script, paragraphs, index * paragraphs),
    ]),
  );

export const READ_ALL = {
  lookups: [..."abcd"].map((name) => ({ read: `src/${name}.js` })),
  comments: [],
};
