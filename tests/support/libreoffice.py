"""LibreOffice Calc in a Hungarian locale, with a profile of its own. One start opens and saves every file."""

import subprocess
from xml.sax.saxutils import escape

from tests.support.programs import program

CSV = "Text - txt - csv (StarCalc)"
OPENING_CSV = "44/59/9,34,76,1,,0,false,true,false,false,false,0,true"
"""Without a screen there is no import dialog, so these are its answers: split at commas, semicolons and tabs alike,
UTF-8, the locale's language, no column types. Quoted cells are not taken as text, and dates, truth values and formulas
are all recognised, which is as hard on a file as the dialog can be."""
SAVING = {
    "xlsx": ("Calc MS Excel 2007 XML", ""),
    "xls": ("MS Excel 97", ""),
    "ods": ("calc8", ""),
    "csv": (CSV, "59,34,76"),  # Semicolons and UTF-8, with each cell as it is shown.
}

SETTINGS = """<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Setup/L10N"><prop oor:name="ooSetupSystemLocale"><value>hu-HU</value></prop></item>
<item oor:path="/org.openoffice.Setup/Office"><prop oor:name="ooSetupInstCompleted"><value>true</value></prop></item>
</oor:items>"""
LIBRARY = 'xmlns:library="http://openoffice.org/2000/library"'
MACRO = """
Function Filter(name, options)
    Dim chosen(1) As New com.sun.star.beans.PropertyValue
    chosen(0).Name = "FilterName" : chosen(0).Value = name
    chosen(1).Name = "FilterOptions" : chosen(1).Value = options
    Filter = chosen()
End Function

Sub Main
    On Error GoTo Done
    {steps}
Done:
    StarDesktop.terminate()
End Sub
"""


def open_and_save(folder, files):
    """Takes the bytes by file name. Returns, by file name and then by each format in SAVING, what Calc saved."""
    soffice, steps = program("soffice", "libreoffice-calc"), []
    for name, data in files.items():
        (path := folder / name).write_bytes(data)
        options = f'Filter("{CSV}", "{OPENING_CSV}")' if path.suffix == ".csv" else "Array()"
        steps.append(f'book = StarDesktop.loadComponentFromURL("{path.as_uri()}", "_blank", 0, {options})')
        steps += [
            f'book.storeToURL("{path.as_uri()}.{to}", Filter("{how[0]}", "{how[1]}"))' for to, how in SAVING.items()
        ]
        steps.append("book.close(True)")
    profile = _profile(folder / "profile", MACRO.format(steps="\n".join(steps)))
    command = [soffice, f"-env:UserInstallation={profile.as_uri()}", "--headless", "macro:///Standard.Test.Main"]
    subprocess.run(command, check=True, capture_output=True, timeout=180)
    return {name: {to: (folder / f"{name}.{to}").read_bytes() for to in SAVING} for name in files}


def _profile(folder, macro):
    basic = folder / "user/basic"
    (basic / "Standard").mkdir(parents=True)
    (folder / "user/registrymodifications.xcu").write_text(SETTINGS)
    (basic / "script.xlc").write_text(
        f'<library:libraries {LIBRARY}><library:library library:name="Standard"/></library:libraries>'
    )
    (basic / "Standard/script.xlb").write_text(
        f'<library:library {LIBRARY} library:name="Standard"><library:element library:name="Test"/></library:library>'
    )
    (basic / "Standard/Test.xba").write_text(
        '<script:module xmlns:script="http://openoffice.org/2000/script" script:name="Test" '
        f'script:language="StarBasic">{escape(macro)}</script:module>'
    )
    return folder
