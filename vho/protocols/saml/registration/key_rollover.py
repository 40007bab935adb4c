"""Key rollover: add, promote and retire. Each step checks that the federation has published the one before."""

from collections.abc import Sequence

from sqlalchemy import select, update

from vho.core import audit
from vho.core.errors import Refusal
from vho.core.work import Work
from vho.federation import keys
from vho.federation.keys import Key, KeyStage, KeyUse
from vho.protocols.saml.registration import published
from vho.protocols.saml.registration.published import PublishedEntity
from vho.saml.metadata.entities import IdentityProvider
from vho.saml.security.credentials import Credential, fingerprint, peer_key

REGISTER = (
    "Paste the output of `vho metadata show` (and of `vho metadata show --admin`) into the federation's registry, "
    "wait until the federation has published it, and run `vho source refresh`."
)


def list_keys(work: Work) -> list[Key]:
    """The signing keys first, and the oldest first."""
    work.actor.require_operator()
    return list(work.db.scalars(select(Key).order_by(Key.use.desc(), Key.id)))


def add(work: Work, use: KeyUse, credential: Credential) -> None:
    """The caller generates the key, since that takes too long for a write transaction."""
    held = _lock(work)
    if (use, KeyStage.NEXT) in held:
        raise Refusal(
            f"There is a next {use} key already. Start using it with `vho key promote`, "
            f"or drop it with `vho key retire --next --use {use}`."
        )
    if (use, KeyStage.PREVIOUS) in held:
        raise Refusal(f"The last change of the {use} key is not finished. Run `vho key retire --use {use}` first.")
    keys.unchecked_add(work, use, credential, KeyStage.NEXT)
    audit.record(work, audit.Event.KEY_ADDED, use=use.value, fingerprint=fingerprint(credential.certificate))


def promote(work: Work, uses: Sequence[KeyUse] = (), *, force: bool = False) -> list[Key]:
    """With no `uses`, every next key."""
    held, copies = _lock(work), _relevant(published.find(work))
    chosen = _choose(held, KeyStage.NEXT, uses, "Make one with `vho key add`.")
    for key in chosen:
        if (obstacle := _why_unpublished(work, key, copies)) and not force:
            raise Refusal(
                f"{obstacle} {REGISTER} Then promote again.\n"
                "If the current key has leaked, use --force: sign-ins then fail wherever the new key is not known yet."
            )
        held[key.use, KeyStage.CURRENT].stage = KeyStage.PREVIOUS
        work.flush()
        key.stage = KeyStage.CURRENT
        _record(work, audit.Event.KEY_PROMOTED, key, forced=bool(obstacle))
    return chosen


def retire(
    work: Work, uses: Sequence[KeyUse] = (), *, stage: KeyStage = KeyStage.PREVIOUS, force: bool = False
) -> list[Key]:
    """Erases the previous keys, or the next ones to abort a rollover. With no `uses`, all of that stage."""
    held, copies = _lock(work), _relevant(published.find(work))
    if stage is KeyStage.CURRENT:
        raise ValueError("A key in use cannot be retired.")
    chosen = _choose(held, stage, uses, "The key in use cannot be retired: `vho key add` and `promote` replace it.")
    for key in chosen:
        # A retired signing key that is still published is harmless; an encryption key is not.
        still_in = sources_listing(key, copies) if key.use == KeyUse.ENCRYPTION else []
        if still_in and not force:
            raise Refusal(
                f"The {stage} encryption key is still listed for us in {', '.join(still_in)}, so others may encrypt "
                "to it, and administrators' sign-ins and logouts would fail without it. Remove the certificate "
                f"{fingerprint(key.public)} in the federation's registry, wait until the federation has published "
                "that, run `vho source refresh`, and retire again.\nIf the key has leaked, use --force."
            )
        work.db.delete(key)
        _record(work, audit.Event.KEY_RETIRED, key, forced=bool(still_in))
    work.has_erased = True
    return chosen


def sources_listing(key: Key, copies: Sequence[PublishedEntity]) -> list[str]:
    """The sources that list the key for any role of ours."""
    return list(dict.fromkeys(copy.source for copy in copies if any(_lists(copy, key))))


def _lists(copy: PublishedEntity, key: Key) -> list[bool]:
    public_key = peer_key(key.public).public_key
    return [public_key in listed for listed in copy.key_lists(KeyUse(key.use))]


def _relevant(copies: list[PublishedEntity]) -> list[PublishedEntity]:
    """The copies that count: test federations are ignored, unless no other lists us."""
    return [copy for copy in copies if not copy.test_only] or copies


def _why_unpublished(work: Work, key: Key, copies: Sequence[PublishedEntity]) -> str | None:
    if not any(isinstance(copy.role, IdentityProvider) for copy in copies):
        return f"No source lists our entity {work.settings.idp_entity_id}, so nothing shows the new {key.use} key."
    for copy in copies:
        if not copy.is_usable:
            return f"Our entity in {copy.source} has expired or is no longer trusted, so it proves nothing."
        # No peer depends on a key in a role that is registered without any key of this use.
        lists = zip(_lists(copy, key), copy.key_lists(KeyUse(key.use)), strict=True)
        is_vital = key.use == KeyUse.SIGNING and isinstance(copy.role, IdentityProvider)
        if any(not has_it and (listed or is_vital) for has_it, listed in lists):
            return (
                f"The source {copy.source} does not show the new {key.use} key in every role of {copy.role.entity_id}."
            )
    return None if sources_listing(key, copies) else f"No source shows the new {key.use} key."


def _lock(work: Work) -> dict[tuple[str, str], Key]:
    """Locks the keys, to serialise concurrent rollover steps."""
    work.actor.require_operator()
    work.execute(update(Key).values(use=Key.use))
    return {(key.use, key.stage): key for key in list_keys(work)}


def _choose(held: dict[tuple[str, str], Key], stage: KeyStage, uses: Sequence[KeyUse], advice: str) -> list[Key]:
    for use in uses:
        if (use, stage) not in held:
            raise Refusal(f"There is no {stage} {use} key. {advice}")
    chosen = [key for key in held.values() if key.stage == stage and (not uses or key.use in uses)]
    if not chosen:
        raise Refusal(f"There is no {stage} key. {advice}")
    return chosen


def _record(work: Work, event: audit.Event, key: Key, *, forced: bool) -> None:
    audit.record(work, event, use=key.use, fingerprint=fingerprint(key.public), forced=forced)
