"""The rules of CONTRIBUTING.md that import-linter cannot express."""

import re
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).parents[1]
APPLICATIONS = ("admin", "idp")
SOURCE = (*APPLICATIONS, "vho")
MOST_MODULES = 20


def modules(*packages):
    found = [path.relative_to(ROOT) for package in packages for path in (ROOT / package).rglob("*.py")]
    assert found
    return found


def matching(pattern, paths):
    return {str(path) for path in paths if re.search(pattern, (ROOT / path).read_text(), re.MULTILINE)}


def test_pages_and_commands_call_no_helper_that_skips_the_permission_check():
    assert matching(r"^def unchecked_", modules("vho"))
    assert not matching(r"\bunchecked_\w", modules(*APPLICATIONS))


def test_only_verifiers_make_the_proofs_that_a_session_takes():
    verifiers = {f"vho/people/authentication/{name}.py" for name in ("authentication", "second_factor", "self_service")}
    made_up_people = {"admin/demo/history.py", "vho/operations/checks/sign_on.py"}
    namesake = "vho/federation/mdq/client.py"
    makers = matching(r"\b(Verified|Passwordless|Proof|Enrolled|Changed)\(", modules(*SOURCE))
    assert makers <= {*verifiers, "vho/people/mfa/inventory.py", *made_up_people, namesake}


def test_views_read_forms_through_form_classes():
    saml_bindings = {"admin/demo/pages.py", "admin/web/auth/views.py", "idp/saml/sso.py"}
    error_handlers = {"idp/error_pages.py"}
    assert matching(r"\brequest\.(form|files|values)\b", modules(*APPLICATIONS)) <= saml_bindings | error_handlers


def test_no_package_keeps_views_in_its_init():
    assert not matching(r"Blueprint\(|^@pages\.", [path for path in modules(*SOURCE) if path.stem == "__init__"])


def test_no_folder_is_crowded():
    sizes = Counter(str(path.parent) for path in modules(*SOURCE) if path.stem != "__init__")
    assert not {folder: size for folder, size in sizes.items() if size > MOST_MODULES}


def test_no_test_module_imports_another():
    assert not matching(r"^ *(from|import) tests\b.*[ .](test_\w+|conftest)\b", modules("tests", "bench"))
