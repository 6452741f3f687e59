import { describe, expect, test } from "vitest";
import { chromium, usePage } from "../support/browser.ts";

describe.skipIf(!chromium)("useField in a browser", () => {
  const open = usePage(new URL("fixtures/form-page.jsx", import.meta.url));
  const patchOf = (page) => page.evaluate("app.record.patch");

  test("typing in the middle keeps the caret, composition works, and a keystroke renders one field", async () => {
    const page = await open();
    const title = page.locator("[name=title]");
    await title.focus();
    await page.evaluate("app.renders.length = 0");
    for (const key of ["End", "ArrowLeft", "b", "B"]) await page.keyboard.press(key);
    expect(await page.evaluate("app.renders")).toEqual(["title", "title"]);
    const input = await page.context().newCDPSession(page);
    for (const text of ["n", "に", "にほ"])
      await input.send("Input.imeSetComposition", { text, selectionStart: text.length, selectionEnd: text.length });
    await input.send("Input.insertText", { text: "日本" });
    await page.keyboard.press("Tab");
    expect([await patchOf(page), await title.getAttribute("title")]).toEqual([{ title: "abB日本c" }, "true true"]);
  });

  test.each(["price", "weight"])("a number is not rewritten while it is typed into %s", async (name) => {
    const page = await open();
    const field = page.locator(`[name=${name}]`);
    await field.selectText();
    await page.keyboard.type("-1.50");
    expect([await field.inputValue(), await patchOf(page)]).toEqual(["-1.50", { [name]: -1.5 }]);
    await page.evaluate(`app.record.data.${name} = 7`);
    expect(await field.inputValue()).toBe("7");
  });

  test("a field that is changed and restored is clean, null and numbers included", async () => {
    const page = await open();
    const fill = async (values) => {
      for (const [name, text] of Object.entries(values)) await page.locator(`[name=${name}]`).fill(text);
      await page.getByRole("checkbox").click();
    };
    await fill({ note: "x", price: "3", weight: "4" });
    await page.getByRole("combobox").selectOption("m");
    expect(await patchOf(page)).toEqual({ note: "x", price: 3, weight: 4, isDone: true, size: "m" });
    await fill({ note: "", price: "2.0", weight: "" });
    expect(await patchOf(page)).toEqual({ size: "m" });
  });
});
