"""The words of column headings. Each list is separated by commas; case, accents and punctuation do not count."""

import re

SYNONYMS = {
    "username": "user, login, login name, uid, account name, sAMAccountName, felhasználónév, felhasználói név, "
    "felhasználó, belépési név, bejelentkezési név",
    "given_name": "given names, first name, first names, forename, forenames, keresztnév, keresztnevek, utónév, "
    "utónevek, keresztneve, utóneve",
    "surname": "sn, last name, family name, vezetéknév, családnév, családi név, vezetékneve, családneve",
    "name": "full name, student name, név, neve, teljes név, hallgató neve, résztvevő neve, nyomtatási név",
    "mail": "email, mail address, email cím, email címe, mail cím, ímél, ímélcím, levélcím, drótposta",
    "affiliations": "affiliation, eduPersonAffiliation, relationship, jogviszony, viszony, affiliáció, besorolás",
    "expires": "end date, lejárat napja, "
    "expiry, expiry date, expiration, expiration date, expires on, expires at, valid until, valid to, "
    "lejárat, lejár, lejárati dátum, lejárat dátuma, lejárati idő, érvényesség, érvényesség vége, záró dátum",
    "starts": "start date, kezdőnap, "
    "start, starts on, valid from, kezdés, kezdet, kezdő dátum, kezdés dátuma, érvényesség kezdete",
    "display_name": "megjelenített név, megjelenítendő név",
    "language": "nyelv",
    "groups": "group, csoport",
    "external_id": "külső azonosító",
    "password_hash": "userPassword",
    "telephoneNumber": "phone, phone number, telephone, tel, telefon, telefonszám",
    "mobile": "mobile phone, mobil, mobilszám, mobiltelefon",
    "ou": "department, unit, tanszék, szervezeti egység",
    "niifEduPersonFaculty": "kar",
    "niifEduPersonMajor": "major, szak",
    "niifPersonOrgID": "neptun, neptun code, neptun kód",
    "schacPersonalUniqueCode": "esi, European Student Identifier, európai hallgatói azonosító",
    "eduPersonOrcid": "orcid",
    "schacDateOfBirth": "birth date, születési dátum, születési idő",
    "niifPersonMothersName": "anyja neve",
}
"""Beside the fields' names and labels, these are a field's plain headings."""

PHRASES = {
    "given_name": "christian name, name first, first and middle name, first and middle names, keresztneved, vorname, "
    "vornamen, prénom, prénoms",
    "surname": "surnames, last names, family names, name last, családi neve, vezetékneved, nachname, familienname, "
    "nom de famille, apellido, apellidos, cognome",
    "name": "names, name last first, name first last, first and last name, last and first name, teljes neve, neved, "
    "teljes neved, vezeték és keresztnév, családi és utónév",
    "mail": "emails, email address, email addresses, email adresse, email id, email címed, mail címe, courriel, "
    "adresse email, correo electrónico, elektronikus levelezési cím",
    "affiliations": "role, type, category, status, szerep, szerepkör, típus, típusa, kategória, státusz, státusza, "
    "jogviszonya, jogviszony típusa",
    "expires": "end, ends, until, departure, date to, to date, stay to, mobility to, period to, vége, "
    "befejezés, befejezése, távozás, távozása, utolsó nap, jogviszony vége, ende, enddatum, abreise, aufenthalt bis",
    "starts": "begin, beginning, arrival, date from, from date, stay from, mobility from, period from, "
    "kezdete, kezdése, érkezés, érkezése, első nap, jogviszony kezdete, beginn, startdatum, anreise, aufenthalt von",
    "groups": "group name, group 1, group 2, group 3, csoportja, csoport neve, csoportnév, gruppe",
    "mobile": "cell phone, mobiltelefonszám, mobilszáma",
    "telephoneNumber": "telefonszáma, telefonszámod",
    "niifPersonOrgID": "student code, student id, student number, student no, student nr, student identifier, "
    "student identification number, matriculation, matric, matrikelnummer, matrikel nr, enrolment number, "
    "enrollment number, neptun kódja, neptun kódod, neptun azonosító, hallgatói azonosító, hallgatói kód, "
    "hallgató azonosítója, hallgató kódja, eha kód",
    "schacDateOfBirth": "dob, birthday, born, születési dátuma, születési ideje, születés dátuma, születés ideje, "
    "szül dátum, szül idő, geburtsdatum, date de naissance",
    "niifPersonMothersName": "mother's name, mother's maiden name, anyja születési neve, anyja leánykori neve",
}
"""Less certain than a synonym, so a column with a plain heading goes first."""

FILLERS = (
    "the, a, az, s, of, and, és, your, my, own, saját, what, is, mi, please, enter, required, optional, kötelező, "
    "student, students, participant, participants, applicant, applicants, guest, guests, person, attendee, nominee, "
    "incoming, exchange, erasmus, hallgató, hallgatói, diák, résztvevő, jelentkező, pályázó, vendég, egyén, ön, "
    "bejövő, legal, official, hivatalos"
)
"""They may stand beside the words of any field."""

_OF_CONTACT = "personal, private, primary, main, preferred, contact, work, business, home, személyes, privát, "
_OF_STAY = (
    "date, day, on, planned, expected, actual, mobility, stay, period, study, studies, semester, term, visit, "
    "programme, program, account, access, dátum, dátuma, napja, ideje, időpontja, tervezett, várható, mobilitás, "
    "mobilitási, tartózkodás, időszak, félév, képzés, részképzés, tanulmányok, hozzáférés, datum"
)
QUALIFIERS = {
    "mail": _OF_CONTACT + "elsődleges, értesítési, kapcsolattartási, university, institutional, school, egyetemi, "
    "intézményi, user, 1",
    "telephoneNumber": _OF_CONTACT + "number, no",
    "mobile": _OF_CONTACT + "number, no",
    "starts": _OF_STAY,
    "expires": _OF_STAY,
    "affiliations": "mobility, user, mobilitás",
    "niifPersonOrgID": "number, no, nr, code, id",
    "schacPersonalUniqueCode": "number, code",
    "schacDateOfBirth": "date, on",
}
"""They may stand beside the words of one field."""

# The patterns are for folded words, joined by spaces.
SOMEONE_ELSE = re.compile(
    r"\b(emergency|kin|mother|father|parent|guardian|spouse|relative|co ?ordinator|supervisor|advis[eo]r|tutor|mentor"
    r"|buddy|manager|assistant|sponsor|referee|host|officer?|contact person|responsible|sending|receiving"
    r"|(home|partner) (university|institution))s?\b"
    r"|\b(anyja|apja|edes(any|ap)|szulo|gondviselo|hozzatartozo|hazastars|veszhelyzet|ertesitendo|koordinator"
    r"|kapcsolattarto|temavezeto|mentor|ugyintezo|kuldo|fogado|notfall|ansprech|betreuer)"
)
NOT_THE_FIELD = {
    # The last two are when a Microsoft form was filled in.
    **dict.fromkeys(
        ("starts", "expires"),
        re.compile(r"\b(passport|visa|permit|insurance|card|utlevel|vizum|biztositas|(kezdes|befejezes) idopontja)"),
    ),
    **dict.fromkeys(
        ("name", "given_name", "surname"), re.compile(r"\b(maiden|former|previous|at birth|szuletesi|leanykori)\b")
    ),
    "username": re.compile(r"\bprincipal\b"),
}
REMARK_BEGINS = re.compile(r" (as|in|for|if|where|which|that|to which|used|we|you|ahogy|ahol|amire|amelyre|ha) .*")

READ_ONLY = "status, állapot, cohort, turnus, organisation, szervezet"
"""What the export of a list adds for its reader."""
