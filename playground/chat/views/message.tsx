import { useValue } from "lazy-signals/react";
import Link from "next/link";
import { type KeyboardEvent, memo, type ReactNode, useEffect, useRef, useState } from "react";
import { EMOJIS, type Message } from "../model";
import { useStore } from "../store-context";
import { Author } from "./author";

function Editor({ message, onClose }: { message: Message; onClose(): void }): ReactNode {
  const { edit } = useStore().writes;
  const input = useRef<HTMLInputElement>(null);
  useEffect(() => input.current?.focus(), []);
  function onKeyDown({ key, currentTarget, nativeEvent }: KeyboardEvent<HTMLInputElement>): void {
    if (nativeEvent.isComposing || (key !== "Enter" && key !== "Escape")) return;
    // Otherwise Enter would also press the button that gets the focus.
    nativeEvent.preventDefault();
    if (key === "Enter") edit(message.id, currentTarget.value.trim());
    onClose();
  }
  const label = "New text. Enter saves it, and Escape cancels.";
  return <input ref={input} defaultValue={message.text} aria-label={label} title={label} onKeyDown={onKeyDown} />;
}

export const MessageView = memo(({ message, isLinked }: { message: Message; isLinked: boolean }): ReactNode => {
  const { me, writes } = useStore();
  const { id, author, isPinned } = message;
  const [isEditing, setEditing] = useState(false);
  const [item, editButton] = [useRef<HTMLLIElement>(null), useRef<HTMLButtonElement>(null)];
  useEffect(() => void (isLinked && item.current?.scrollIntoView({ block: "center" })), [isLinked, item]);
  const isWaiting = useValue(() => message.seq === Infinity && writes.send.isWaiting);

  function stopEditing(): void {
    setEditing(false);
    editButton.current?.focus();
  }
  function remove(): void {
    document.querySelector<HTMLElement>("[name=text]")?.focus();
    writes.remove(id);
  }

  return (
    <li ref={item} className={isLinked ? "linked" : undefined}>
      <div className="row">
        <Author id={author} />
        {message.seq === Infinity && <small>{isWaiting ? "Waiting…" : "Sending…"}</small>}
        <span className="row actions">
          {EMOJIS.map((emoji) => {
            const users = message.reactions.filter((each) => each.emoji === emoji).map(({ user }) => user);
            const isOn = users.includes(me);
            return (
              <button key={emoji} type="button" aria-pressed={isOn} onClick={() => writes.react(id, emoji, !isOn)}>
                {emoji} {users.length || ""}
              </button>
            );
          })}
          <button type="button" aria-pressed={isPinned} onClick={() => writes.pin(id, !isPinned)}>
            Pin
          </button>
          {author === me && (
            <>
              <button type="button" ref={editButton} onClick={() => setEditing(!isEditing)}>
                Edit
              </button>
              <button type="button" onClick={remove}>
                Delete
              </button>
            </>
          )}
          <Link href={`/c/${message.channel}?at=${id}`} prefetch={false}>
            Link
          </Link>
        </span>
      </div>
      {isEditing ? <Editor message={message} onClose={stopEditing} /> : <p>{message.text}</p>}
    </li>
  );
});
