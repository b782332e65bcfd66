// The tab's sessionStorage. A browser may deny it, as with cookies blocked, and the values then last until a reload.
const tabStorage = {
  fallback: new Map(),
  get(key) {
    try { return sessionStorage.getItem(key) } catch { return this.fallback.get(key) ?? null }
  },
  set(key, value) {
    try { sessionStorage.setItem(key, value) } catch { this.fallback.set(key, value) }
  },
  remove(key) {
    try { sessionStorage.removeItem(key) } catch { this.fallback.delete(key) }
  },
}
