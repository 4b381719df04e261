// What this browser remembers: the side, whether there is sound, and the person's own descriptions.

export function recall(key, usual) {
  try {
    return JSON.parse(localStorage.getItem(key)) ?? usual;
  } catch {
    return usual;
  }
}

export function remember(key, value) {
  try {
    localStorage.setItem(key, JSON.stringify(value));
  } catch {
    // Storage may be turned off. The choice then lasts as long as the page.
  }
}
