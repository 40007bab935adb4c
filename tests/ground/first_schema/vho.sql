BEGIN TRANSACTION;
CREATE TABLE admin_sessions (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	token_hash BLOB NOT NULL, 
	started_at DATETIME NOT NULL, 
	last_seen_at DATETIME NOT NULL, 
	is_mfa BOOLEAN NOT NULL, 
	person_id INTEGER, 
	epoch INTEGER, 
	session_index TEXT, 
	administrator_id INTEGER, 
	identity TEXT, 
	ends_at DATETIME, 
	CONSTRAINT admin_sessions_one_owner_ck CHECK ((person_id IS NULL) <> (administrator_id IS NULL)), 
	CONSTRAINT admin_sessions_administrator_id_fk FOREIGN KEY(administrator_id) REFERENCES administrators (id) ON DELETE CASCADE, 
	CONSTRAINT admin_sessions_person_id_fk FOREIGN KEY(person_id) REFERENCES people (id) ON DELETE CASCADE, 
	CONSTRAINT admin_sessions_token_hash_uq UNIQUE (token_hash)
);
CREATE TABLE admin_sign_ins (
	request_hash BLOB NOT NULL, 
	browser_hash BLOB NOT NULL, 
	provider TEXT NOT NULL, 
	is_forced BOOLEAN NOT NULL, 
	wanted BLOB NOT NULL, 
	begun_at DATETIME NOT NULL, 
	authenticated_at DATETIME, 
	is_mfa BOOLEAN NOT NULL, 
	answered_at DATETIME, 
	ticket_hash BLOB, 
	person_id INTEGER, 
	session_index TEXT, 
	identity TEXT, 
	ends_at DATETIME, 
	CONSTRAINT admin_sign_ins_pk PRIMARY KEY (request_hash), 
	CONSTRAINT admin_sign_ins_person_id_fk FOREIGN KEY(person_id) REFERENCES people (id) ON DELETE CASCADE, 
	CONSTRAINT admin_sign_ins_ticket_hash_uq UNIQUE (ticket_hash)
);
CREATE TABLE administrators (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	person_id INTEGER, 
	warned_of_end DATE, 
	issuer TEXT, 
	subject TEXT, 
	label TEXT, 
	name TEXT, 
	mail TEXT, 
	arrived_at DATETIME, 
	CONSTRAINT administrators_one_identity_ck CHECK ((person_id IS NULL) = (issuer IS NOT NULL AND subject IS NOT NULL)), 
	CONSTRAINT administrators_person_id_fk FOREIGN KEY(person_id) REFERENCES people (id) ON DELETE CASCADE, 
	CONSTRAINT administrators_issuer_subject_uq UNIQUE (issuer, subject), 
	CONSTRAINT administrators_person_id_uq UNIQUE (person_id)
);
CREATE TABLE agreed_attributes (
	name TEXT NOT NULL, 
	service TEXT NOT NULL, 
	saml_name TEXT NOT NULL, 
	name_format TEXT NOT NULL, 
	label TEXT NOT NULL, 
	many BOOLEAN NOT NULL, 
	organisations JSON NOT NULL, 
	CONSTRAINT agreed_attributes_pk PRIMARY KEY (name), 
	CONSTRAINT agreed_attributes_service_saml_name_uq UNIQUE (service, saml_name)
);
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0001');
CREATE TABLE artifacts (
	hash BLOB NOT NULL, 
	service TEXT NOT NULL, 
	session_index TEXT, 
	sealed_response BLOB NOT NULL, 
	expires_at DATETIME NOT NULL, 
	CONSTRAINT artifacts_pk PRIMARY KEY (hash)
);
CREATE TABLE audit (
	id INTEGER NOT NULL, 
	at DATETIME NOT NULL, 
	event TEXT NOT NULL, 
	actor TEXT NOT NULL, 
	address TEXT, 
	username TEXT, 
	organisation TEXT, 
	service TEXT, 
	details JSON NOT NULL, 
	CONSTRAINT audit_pk PRIMARY KEY (id)
);
INSERT INTO "audit" VALUES(1,'2026-12-25 07:42:12.461538','document.published','(command)',NULL,NULL,NULL,NULL,'{"kind": "terms", "version": 1}');
INSERT INTO "audit" VALUES(2,'2026-12-25 07:42:12.461538','document.published','(command)',NULL,NULL,NULL,NULL,'{"kind": "privacy", "version": 1}');
INSERT INTO "audit" VALUES(3,'2026-12-25 07:42:12.000000','source.added','(command)',NULL,NULL,NULL,NULL,'{"source": "federation", "location": "/tmp/tmpzef53mvc/federation.xml", "pins": ["ee7b59e3742758b116bf9ccf2719f1a53fe96e85888de92573501b095a52d483"], "allow_sha1": false, "first": false, "test_only": false, "mdq": false, "categories": true}');
INSERT INTO "audit" VALUES(4,'2026-12-25 07:42:12.000000','organisation.added','(command)',NULL,NULL,'uni',NULL,'{"scope": "vho.example.org"}');
INSERT INTO "audit" VALUES(5,'2026-12-25 07:42:12.000000','person.registered','(command)',NULL,'anna','uni',NULL,'{}');
INSERT INTO "audit" VALUES(6,'2026-12-25 07:42:12.000000','person.activated','(command)',NULL,'anna','uni',NULL,'{}');
INSERT INTO "audit" VALUES(7,'2026-12-25 07:42:12.000000','terms.accepted','(command)',NULL,'anna','uni',NULL,'{"version": 1}');
INSERT INTO "audit" VALUES(8,'2026-12-25 07:42:12.000000','session.signed_in','(visitor)','192.0.2.1','anna','uni',NULL,'{}');
INSERT INTO "audit" VALUES(9,'2026-12-25 07:42:12.000000','consent.given','(visitor)','192.0.2.1','anna','uni','https://wiki.example.org/sp','{"attributes": ["eduPersonTargetedID", "eduPersonPrincipalName", "displayName", "mail"], "unticked": []}');
INSERT INTO "audit" VALUES(10,'2026-12-25 07:42:12.000000','sign_on.answered','(visitor)','192.0.2.1','anna','uni','https://wiki.example.org/sp','{"assertion_id": "_3e6c6828f6f796e2154a23f85f23609d38c4ba82", "identifiers": ["3IJRTL3E3WS6WVKLKY5TIQNCEOLI6CAT", "anna@vho.example.org"], "attributes": ["eduPersonTargetedID", "eduPersonPrincipalName", "displayName", "mail"]}');
INSERT INTO "audit" VALUES(11,'2026-12-25 07:42:12.000000','person.registered','(command)',NULL,'bela','uni',NULL,'{}');
INSERT INTO "audit" VALUES(12,'2026-12-25 07:42:12.000000','person.activated','(command)',NULL,'bela','uni',NULL,'{}');
INSERT INTO "audit" VALUES(13,'2026-12-25 07:42:12.000000','terms.accepted','(command)',NULL,'bela','uni',NULL,'{"version": 1}');
INSERT INTO "audit" VALUES(14,'2026-12-25 07:42:12.000000','session.signed_in','(visitor)','192.0.2.1','bela','uni',NULL,'{}');
INSERT INTO "audit" VALUES(15,'2026-12-25 07:42:12.000000','consent.given','(visitor)','192.0.2.1','bela','uni','https://wiki.example.org/sp','{"attributes": ["eduPersonTargetedID", "eduPersonPrincipalName", "displayName", "mail"], "unticked": []}');
INSERT INTO "audit" VALUES(16,'2026-12-25 07:42:12.000000','sign_on.answered','(visitor)','192.0.2.1','bela','uni','https://wiki.example.org/sp','{"assertion_id": "_106d419cd84f9e32648fe25353b96fab3dcfc869", "identifiers": ["EDZNMEUA5N2A3EDZCUTVWWPWSBNQ5HTA", "bela@vho.example.org"], "attributes": ["eduPersonTargetedID", "eduPersonPrincipalName", "displayName", "mail"]}');
INSERT INTO "audit" VALUES(17,'2026-12-25 07:42:12.000000','person.registered','(command)',NULL,'erased','uni',NULL,'{}');
INSERT INTO "audit" VALUES(18,'2026-12-25 07:42:12.000000','person.activated','(command)',NULL,'erased','uni',NULL,'{}');
INSERT INTO "audit" VALUES(19,'2026-12-25 07:42:12.000000','terms.accepted','(command)',NULL,'erased','uni',NULL,'{"version": 1}');
INSERT INTO "audit" VALUES(20,'2026-12-25 07:42:12.000000','session.signed_in','(visitor)','192.0.2.1','erased','uni',NULL,'{}');
INSERT INTO "audit" VALUES(21,'2026-12-25 07:42:12.000000','consent.given','(visitor)','192.0.2.1','erased','uni','https://wiki.example.org/sp','{"attributes": ["eduPersonTargetedID", "eduPersonPrincipalName", "displayName", "mail"], "unticked": []}');
INSERT INTO "audit" VALUES(22,'2026-12-25 07:42:12.000000','sign_on.answered','(visitor)','192.0.2.1','erased','uni','https://wiki.example.org/sp','{"assertion_id": "_107031b4dd83700b9912316baaa0350ab6bce8ea", "identifiers": ["TBWDWF5XDINT53XEQN6PZNSNEKPKUJZK", "erased@vho.example.org"], "attributes": ["eduPersonTargetedID", "eduPersonPrincipalName", "displayName", "mail"]}');
INSERT INTO "audit" VALUES(23,'2026-12-25 07:42:12.000000','factor.added','(command)',NULL,'bela','uni',NULL,'{"kind": "app"}');
INSERT INTO "audit" VALUES(24,'2026-12-25 07:42:12.000000','person.erased','(command)',NULL,'erased','uni',NULL,'{}');
CREATE TABLE blocked_services (
	entity_id TEXT NOT NULL, 
	blocked_at DATETIME NOT NULL, 
	CONSTRAINT blocked_services_pk PRIMARY KEY (entity_id)
);
CREATE TABLE cohort_groups (
	cohort_id INTEGER NOT NULL, 
	group_id INTEGER NOT NULL, 
	CONSTRAINT cohort_groups_pk PRIMARY KEY (cohort_id, group_id), 
	CONSTRAINT cohort_groups_cohort_id_fk FOREIGN KEY(cohort_id) REFERENCES cohorts (id) ON DELETE CASCADE, 
	CONSTRAINT cohort_groups_group_id_fk FOREIGN KEY(group_id) REFERENCES groups (id) ON DELETE CASCADE
);
CREATE TABLE cohort_members (
	person_id INTEGER NOT NULL, 
	cohort_id INTEGER NOT NULL, 
	offered_for DATE, 
	CONSTRAINT cohort_members_pk PRIMARY KEY (person_id), 
	CONSTRAINT cohort_members_cohort_id_fk FOREIGN KEY(cohort_id) REFERENCES cohorts (id) ON DELETE CASCADE, 
	CONSTRAINT cohort_members_person_id_fk FOREIGN KEY(person_id) REFERENCES people (id) ON DELETE CASCADE
);
CREATE TABLE cohorts (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	organisation_id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	sponsor_name TEXT NOT NULL, 
	sponsor_mail TEXT NOT NULL, 
	sponsor_language TEXT NOT NULL, 
	starts_on DATE NOT NULL, 
	ends_on DATE NOT NULL, 
	affiliations JSON NOT NULL, 
	version INTEGER NOT NULL, 
	digest_at DATETIME, 
	CONSTRAINT cohorts_organisation_id_fk FOREIGN KEY(organisation_id) REFERENCES organisations (id), 
	CONSTRAINT cohorts_organisation_id_name_uq UNIQUE (organisation_id, name)
);
CREATE TABLE consents (
	person_id INTEGER NOT NULL, 
	service TEXT NOT NULL, 
	digests JSON NOT NULL, 
	agreed JSON NOT NULL, 
	unticked JSON NOT NULL, 
	given_at DATETIME NOT NULL, 
	CONSTRAINT consents_pk PRIMARY KEY (person_id, service), 
	CONSTRAINT consents_person_id_fk FOREIGN KEY(person_id) REFERENCES people (id) ON DELETE CASCADE
);
INSERT INTO "consents" VALUES(1,'https://wiki.example.org/sp','{"eduPersonTargetedID": "cb6c6223f1d13e2d5a7d32c1b6ac59625cb480bd189336e7672a9a41a6173fe7", "eduPersonPrincipalName": "b8eb36cf8e5c1fb55b2ceb126ee0247be6eb48b75a0ab521e45c51d728e0ca7a", "displayName": "520223229ab114864ef59265a9a002874a800337856c29f6917a536be1fa5efd", "mail": "df1dff9dc7c70825797ba957280456484ee2d40ebe6f4d951292d0a4824c692a"}','["eduPersonTargetedID", "eduPersonPrincipalName", "displayName", "mail"]','[]','2026-12-25 07:42:12.000000');
INSERT INTO "consents" VALUES(2,'https://wiki.example.org/sp','{"eduPersonTargetedID": "db1e9945a00d699c4bf40e425b53b154a69c7e79131340a9fbccf6895110dcb1", "eduPersonPrincipalName": "2c42b34b063c9458fb428b906857fdfbcb5766b5eb9d69aea421bdb1a47f63d4", "displayName": "d5681b27554f8dd1a2e03ab47cce3b5dcd99902c2702629cd625a1fbe380ad34", "mail": "1e3cd5d6d6cf2ebe88bbbfa850cead381d45258d9f36eaacee63ab29985af97c"}','["eduPersonTargetedID", "eduPersonPrincipalName", "displayName", "mail"]','[]','2026-12-25 07:42:12.000000');
CREATE TABLE directories (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	organisation_id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	preset TEXT NOT NULL, 
	url TEXT NOT NULL, 
	start_tls BOOLEAN NOT NULL, 
	ca_certificates TEXT NOT NULL, 
	bind_dn TEXT NOT NULL, 
	sealed_password BLOB, 
	base_dn TEXT NOT NULL, 
	filter TEXT NOT NULL, 
	login_domain TEXT NOT NULL, 
	attribute_map JSON NOT NULL, 
	affiliations JSON NOT NULL, 
	group_base_dn TEXT NOT NULL, 
	group_filter TEXT NOT NULL, 
	interval_minutes INTEGER NOT NULL, 
	is_scheduled BOOLEAN NOT NULL, 
	version INTEGER NOT NULL, 
	requested_by TEXT, 
	tried_at DATETIME, 
	synced_at DATETIME, 
	created_at DATETIME NOT NULL, 
	CONSTRAINT directories_organisation_id_fk FOREIGN KEY(organisation_id) REFERENCES organisations (id), 
	CONSTRAINT directories_organisation_id_name_uq UNIQUE (organisation_id, name)
);
CREATE TABLE directory_runs (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	directory_id INTEGER NOT NULL, 
	started_at DATETIME NOT NULL, 
	started_by TEXT NOT NULL, 
	finished_at DATETIME, 
	outcome TEXT NOT NULL, 
	cause JSON NOT NULL, 
	found INTEGER, 
	gone INTEGER, 
	accepted_by TEXT, 
	counts JSON NOT NULL, 
	plan_id INTEGER, 
	CONSTRAINT directory_runs_directory_id_fk FOREIGN KEY(directory_id) REFERENCES directories (id) ON DELETE CASCADE
);
CREATE TABLE documents (
	kind TEXT NOT NULL, 
	version INTEGER NOT NULL, 
	en TEXT NOT NULL, 
	hu TEXT NOT NULL, 
	published_at DATETIME NOT NULL, 
	CONSTRAINT documents_pk PRIMARY KEY (kind, version)
);
INSERT INTO "documents" VALUES('terms',1,'1. This account is for you alone. Do not lend it, and keep your password to yourself.
2. Use it for the study, research or work for which your institution gave it to you, within the law and within the rules of each service.
3. Tell your institution if your details are wrong or have changed.
4. Tell the help contact at once if you think that someone else knows your password.
5. The account works until its end date. Your institution or the operator may suspend it if it is misused, or if your relationship with the institution ends.
6. Sign-ins are logged, so that misuse can be traced.','1. Ez a fiók kizárólag az Öné. Ne adja kölcsön, és a jelszavát ne ossza meg senkivel.
2. Arra a tanulmányi, kutatási vagy munkacélra használja, amelyre az intézményétől kapta, a jogszabályok és az egyes szolgáltatások szabályainak betartásával.
3. Jelezze az intézményének, ha az adatai hibásak vagy megváltoztak.
4. Haladéktalanul szóljon az ügyfélszolgálatnak, ha úgy gondolja, hogy más is ismeri a jelszavát.
5. A fiók a lejárat napjáig használható. Az intézménye vagy az üzemeltető felfüggesztheti, ha visszaélnek vele, vagy ha megszűnik az Ön kapcsolata az intézménnyel.
6. A bejelentkezéseket naplózzuk, hogy a visszaélések felderíthetők legyenek.','2026-12-25 07:42:12.461538');
INSERT INTO "documents" VALUES('privacy',1,'## What we hold

Your institution registered you here, so that you can sign in to the services of the research and education federation. We hold what it entered: your name, your relationship with it, the account’s dates, and any further details that your account page shows. Your password is stored only as a hash, from which it cannot be read.

## Who gets it

A service gets only the details that it has declared it needs, and only after you have seen them and agreed. We ask again when they change. Your institution’s administrators and the operator of this service can see your details.

## Logs and cookies

We log each sign-in and each change to your account: your username, the time, your network address, the service, the identifiers sent, and the kinds of detail sent. Logs are kept for a fixed time of at least 30 days, also after the account is deleted, so that misuse can be traced.

Cookies keep you signed in, protect forms, remember your language, and recognise your browser so that someone else’s guessing does not lock you out. None is used for tracking.

## Correction and deletion

Ask your institution, or the help contact below, to correct or delete your details. After deletion we keep only the logs, for their fixed time, and one-way codes that stop your username and identifiers from being given to anyone else.','## Milyen adatokat kezelünk?

Az intézménye azért regisztrálta Önt nálunk, hogy bejelentkezhessen a kutatási és oktatási föderáció szolgáltatásaiba. Azt tároljuk, amit az intézmény megadott: az Ön nevét, az intézménnyel fennálló kapcsolatát, a fiók érvényességét, valamint a fiókoldalán látható további adatokat. A jelszavának csak a lenyomatát tároljuk, amelyből a jelszó nem olvasható ki.

## Ki kapja meg őket?

Egy szolgáltatás csak azokat az adatokat kapja meg, amelyekre bejelentette az igényét, és csak azután, hogy Ön látta őket és hozzájárult az átadásukhoz. Ha változnak, újra megkérdezzük. Az adatait az intézménye adminisztrátorai és e szolgáltatás üzemeltetője láthatják.

## Naplók és sütik

Minden bejelentkezést és a fiók minden módosítását naplózzuk: a felhasználónevet, az időpontot, a hálózati címet, a szolgáltatást, az átadott azonosítókat és az átadott adatok fajtáit. A naplókat meghatározott ideig, legalább 30 napig őrizzük, a fiók törlése után is, hogy a visszaélések felderíthetők legyenek.

A sütik bejelentkezve tartják Önt, védik az űrlapokat, megjegyzik a nyelvet, és felismerik a böngészőjét, hogy mások próbálkozásai ne zárhassák ki Önt. Követésre egyiket sem használjuk.

## Helyesbítés és törlés

Adatai helyesbítését vagy törlését az intézményétől vagy az alább megadott ügyfélszolgálattól kérheti. Törlés után csak a naplókat őrizzük meg a meghatározott ideig, valamint olyan vissza nem fejthető kódokat, amelyek megakadályozzák, hogy a felhasználónevét és az azonosítóit más kapja meg.','2026-12-25 07:42:12.461538');
CREATE TABLE entities (
	id INTEGER NOT NULL, 
	source_id INTEGER NOT NULL, 
	entity_id TEXT NOT NULL, 
	added_in INTEGER NOT NULL, 
	removed_in INTEGER, 
	digest BLOB NOT NULL, 
	valid_until DATETIME, 
	hidden BOOLEAN NOT NULL, 
	service_names JSON NOT NULL, 
	identity_provider_names JSON NOT NULL, 
	search_text TEXT, 
	service_search_text TEXT, 
	service TEXT, 
	identity_provider TEXT, 
	due_at DATETIME, 
	signed_until DATETIME, 
	signer TEXT, 
	cache_seconds INTEGER, 
	etag TEXT, 
	last_modified TEXT, 
	CONSTRAINT entities_pk PRIMARY KEY (id)
);
INSERT INTO "entities" VALUES(1,2311848531029054479,'https://wiki.example.org/sp',1,NULL,X'773EE593A34D757A6DA5FD509CCCA6EFFA2738DAD64AFA9A51E68EB0418913CD',NULL,0,'{"en": "Wiki"}','{}',NULL,'https://wiki.example.org/sp wiki','{"entity_id":"https://wiki.example.org/sp","presentation":{"names":{"en":"Wiki"},"descriptions":{},"information_urls":{},"privacy_urls":{},"organisation_names":{}},"consumers":[{"binding":"urn:oasis:names:tc:SAML:2.0:bindings:HTTP-POST","location":"https://wiki.example.org/sp/acs","response_location":null,"index":0,"is_default":null}],"keys":[{"public_key":"MIIBIjANBgkqhkiG9w0BAQEFAAOCAQ8AMIIBCgKCAQEA6ZwoFRiXrA7qEm4liffDDNKKJmiz/D5Km1Kws7W5L+TLrKJIAqGEW7NfdHXIHbrzBovo77e3TsYx5c8H742iQXVzpd3fhhfdWYeEFxe9SURM4gQCF/mc281ggXUtdJtvNGC2vmlmnS2CnI+AfWU3r9fy9bIl9ikYBSPimz8C5fuZlKAWLwivc7/QQgIfr47jqbO3DEC8Dg4ahWzAbDOOHRrt5ST0pICI0dq7Q6TsFkSuREwRnnca4ZHcUDmODli7Eibex6ZyNPMfJ8ZfxmhFrWolVfFosmQw6+zjt6a4DNPggyXBOIcR6uU7eOq2ET/P0seP9k/wse21tdjp0KlrowIDAQAB","certificate":"MIIC0zCCAbugAwIBAgIUG8A7L1jWJpN6Oqc/+on20dyYU3YwDQYJKoZIhvcNAQELBQAwEjEQMA4GA1UEAwwHc2VydmljZTAeFw0yMzEyMzEwMDAwMDBaFw00MzEyMjcwMDAwMDBaMBIxEDAOBgNVBAMMB3NlcnZpY2UwggEiMA0GCSqGSIb3DQEBAQUAA4IBDwAwggEKAoIBAQDpnCgVGJesDuoSbiWJ98MM0oomaLP8PkqbUrCztbkv5MusokgCoYRbs190dcgduvMGi+jvt7dOxjHlzwfvjaJBdXOl3d+GF91Zh4QXF71JREziBAIX+ZzbzWCBdS10m280YLa+aWadLYKcj4B9ZTev1/L1siX2KRgFI+KbPwLl+5mUoBYvCK9zv9BCAh+vjuOps7cMQLwODhqFbMBsM44dGu3lJPSkgIjR2rtDpOwWRK5ETBGedxrhkdxQOY4OWLsSJt7HpnI08x8nxl/GaEWtaiVV8WiyZDDr7OO3prgM0+CDJcE4hxHq5Tt46rYRP8/Sx4/2T/Cx7bW12OnQqWujAgMBAAGjITAfMB0GA1UdDgQWBBTP0ErbUlvkYcR2+Wtv6h4F6CIFGTANBgkqhkiG9w0BAQsFAAOCAQEAAftfEeSQupxgO0MPQxqIN1nw5RA+LrVwXo8/Zwt1L0/tHJXOWxntgeqD0qDAmEZwmN/zUQeLrmD3J42WiqeZZqqiivVhSRLi+7hFj0yAvL4xszRetGKHzKJIN6gPETOIgp6Fq5XIlqoxNLq5l6N3FSQs7qEPVUTaTJJI09ZfLOEdSbg6T3ypx8o/J+DSzWaNSCHI0oWCaBNr4mtiRqpJvQHnrdlCHolwxgVQbU9V5dG01Rf1TJNYz997nyySMsTych2ewGMGbxeZTEszfjMQ9KCuSCTbPI1UCQpHfHM0JLnTDSyNw8sjZ0hyNmnOZ8KMyEP+vSAPb/vOcoqUF6YdiA==","signs":true,"encrypts":true,"encryption_methods":[]}],"attribute_sets":[{"index":0,"is_default":null,"requested":[{"name":"urn:oid:1.3.6.1.4.1.5923.1.1.1.10","is_required":true,"values":[]},{"name":"urn:oid:1.3.6.1.4.1.5923.1.1.1.6","is_required":true,"values":[]},{"name":"urn:oid:2.16.840.1.113730.3.1.241","is_required":false,"values":[]},{"name":"urn:oid:0.9.2342.19200300.100.1.3","is_required":false,"values":[]}]}],"name_id_formats":[],"signs_requests":false,"wants_assertions_signed":false,"signing_methods":[],"digest_methods":[],"categories":[],"logout_endpoints":[],"subject_id_requirement":null,"security_contacts":[]}',NULL,NULL,NULL,NULL,NULL,NULL,NULL);
CREATE TABLE factor_requirements (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	organisation_id INTEGER, 
	group_id INTEGER, 
	service TEXT, 
	target TEXT NOT NULL, 
	by_operator BOOLEAN NOT NULL, 
	required_at DATETIME NOT NULL, 
	CONSTRAINT factor_requirements_names_somebody_ck CHECK (organisation_id IS NOT NULL OR service IS NOT NULL), 
	CONSTRAINT factor_requirements_group_id_fk FOREIGN KEY(group_id) REFERENCES groups (id) ON DELETE CASCADE, 
	CONSTRAINT factor_requirements_organisation_id_fk FOREIGN KEY(organisation_id) REFERENCES organisations (id) ON DELETE CASCADE, 
	CONSTRAINT factor_requirements_target_uq UNIQUE (target)
);
CREATE TABLE factors (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	person_id INTEGER NOT NULL, 
	kind TEXT NOT NULL, 
	name TEXT NOT NULL, 
	credential_id BLOB NOT NULL, 
	"key" BLOB NOT NULL, 
	counter INTEGER NOT NULL, 
	transports JSON NOT NULL, 
	verifies_user BOOLEAN NOT NULL, 
	added_at DATETIME NOT NULL, 
	used_at DATETIME, 
	CONSTRAINT factors_person_id_fk FOREIGN KEY(person_id) REFERENCES people (id) ON DELETE CASCADE, 
	CONSTRAINT factors_credential_id_uq UNIQUE (credential_id)
);
INSERT INTO "factors" VALUES(1,2,'app','',X'676390DC6849D8A2C655EBCE571AD09679D215FFB916DC43BBF9D09C81C592B3',X'290C706DF6BE74F446D771E632FF9A34E036935EFA61DAFF89F5B0C2501F472DBC74BD3FACB3A93AECAF0082B3DA4C50AF0B266E2B488614A74293BE',59939484,'[]',0,'2026-12-25 07:42:12.000000',NULL);
CREATE TABLE formulas (
	id INTEGER NOT NULL, 
	kind TEXT NOT NULL, 
	service TEXT, 
	person_id INTEGER, 
	recipe TEXT NOT NULL, 
	options JSON NOT NULL, 
	sealed_salt BLOB NOT NULL, 
	created_at DATETIME NOT NULL, 
	CONSTRAINT formulas_pk PRIMARY KEY (id), 
	CONSTRAINT formulas_person_id_fk FOREIGN KEY(person_id) REFERENCES people (id) ON DELETE CASCADE
);
CREATE TABLE group_bindings (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	group_id INTEGER NOT NULL, 
	attribute TEXT NOT NULL, 
	value TEXT NOT NULL, 
	service TEXT, 
	CONSTRAINT group_bindings_group_id_fk FOREIGN KEY(group_id) REFERENCES groups (id) ON DELETE CASCADE
);
CREATE TABLE groups (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	organisation_id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	CONSTRAINT groups_organisation_id_fk FOREIGN KEY(organisation_id) REFERENCES organisations (id), 
	CONSTRAINT groups_organisation_id_name_uq UNIQUE (organisation_id, name)
);
CREATE TABLE identifiers (
	id INTEGER NOT NULL, 
	person_id INTEGER, 
	service TEXT NOT NULL, 
	kind TEXT NOT NULL, 
	value TEXT, 
	hash BLOB NOT NULL, 
	origin TEXT NOT NULL, 
	created_at DATETIME NOT NULL, 
	revoked_at DATETIME, 
	CONSTRAINT identifiers_pk PRIMARY KEY (id), 
	CONSTRAINT identifiers_person_id_fk FOREIGN KEY(person_id) REFERENCES people (id) ON DELETE SET NULL, 
	CONSTRAINT identifiers_hash_uq UNIQUE (hash)
);
INSERT INTO "identifiers" VALUES(1,1,'https://wiki.example.org/sp','name-id','3IJRTL3E3WS6WVKLKY5TIQNCEOLI6CAT',X'1BC61B51D4562E91E729138D0126ECEDEBE4486816CEDD6C5BC9FD8A3C671CAC','derived','2026-12-25 07:42:12.000000',NULL);
INSERT INTO "identifiers" VALUES(2,2,'https://wiki.example.org/sp','name-id','EDZNMEUA5N2A3EDZCUTVWWPWSBNQ5HTA',X'A574434B8343F2F6609EBFE83A8E0170F6D6DB130345A4D6D151DA97D3F2D533','derived','2026-12-25 07:42:12.000000',NULL);
INSERT INTO "identifiers" VALUES(3,NULL,'https://wiki.example.org/sp','name-id',NULL,X'E0134FECA7DC7285559AA3F9CAB170947BDA0A599EC35387B0DA238FF015E62A','derived','2026-12-25 07:42:12.000000','2026-12-25 07:42:12.000000');
CREATE TABLE instance (
	id INTEGER NOT NULL, 
	sealed_reservation_key BLOB NOT NULL, 
	created_at DATETIME NOT NULL, 
	backed_up_at DATETIME, 
	restored_at DATETIME, 
	restored_to DATETIME, 
	CONSTRAINT instance_pk PRIMARY KEY (id)
);
INSERT INTO "instance" VALUES(1,X'F5926C631E51CDDDF10FF5858DB92E89B77EC058B04F9562E96AC25FB2D3E47DDB2B2276D3252A4E2E30FB970842BD3E3D77D3FB6067C1C279C8F063','2026-12-25 07:42:12.461538',NULL,NULL,NULL);
CREATE TABLE leases (
	name TEXT NOT NULL, 
	holder TEXT NOT NULL, 
	until DATETIME NOT NULL, 
	CONSTRAINT leases_pk PRIMARY KEY (name)
);
CREATE TABLE links (
	token_hash BLOB NOT NULL, 
	person_id INTEGER NOT NULL, 
	purpose TEXT NOT NULL, 
	mailed_to TEXT, 
	seen_with JSON NOT NULL, 
	stands_on TEXT, 
	expires_at DATETIME NOT NULL, 
	CONSTRAINT links_pk PRIMARY KEY (token_hash), 
	CONSTRAINT links_person_id_fk FOREIGN KEY(person_id) REFERENCES people (id) ON DELETE CASCADE, 
	CONSTRAINT links_person_id_purpose_uq UNIQUE (person_id, purpose)
);
CREATE TABLE local_services (
	entity_id TEXT NOT NULL, 
	organisation_id INTEGER, 
	names JSON NOT NULL, 
	search_text TEXT NOT NULL, 
	valid_until DATETIME, 
	service TEXT NOT NULL, 
	xml TEXT NOT NULL, 
	saved_at DATETIME NOT NULL, 
	CONSTRAINT local_services_pk PRIMARY KEY (entity_id), 
	CONSTRAINT local_services_organisation_id_fk FOREIGN KEY(organisation_id) REFERENCES organisations (id)
);
CREATE TABLE logout_parties (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	logout_id INTEGER NOT NULL, 
	browser_hash BLOB NOT NULL, 
	service TEXT NOT NULL, 
	name_id_format TEXT NOT NULL, 
	name_id TEXT NOT NULL, 
	session_index TEXT NOT NULL, 
	state TEXT NOT NULL, 
	request_id TEXT, 
	CONSTRAINT logout_parties_logout_id_fk FOREIGN KEY(logout_id) REFERENCES logouts (id) ON DELETE CASCADE, 
	CONSTRAINT logout_parties_request_id_uq UNIQUE (request_id)
);
CREATE TABLE logouts (
	id INTEGER NOT NULL, 
	person_id INTEGER NOT NULL, 
	ticket_hash BLOB NOT NULL, 
	asker TEXT, 
	begun_at DATETIME NOT NULL, 
	CONSTRAINT logouts_pk PRIMARY KEY (id), 
	CONSTRAINT logouts_person_id_fk FOREIGN KEY(person_id) REFERENCES people (id) ON DELETE CASCADE, 
	CONSTRAINT logouts_ticket_hash_uq UNIQUE (ticket_hash)
);
CREATE TABLE memberships (
	person_id INTEGER NOT NULL, 
	group_id INTEGER NOT NULL, 
	ends_on DATE, 
	CONSTRAINT memberships_pk PRIMARY KEY (person_id, group_id), 
	CONSTRAINT memberships_group_id_fk FOREIGN KEY(group_id) REFERENCES groups (id) ON DELETE CASCADE, 
	CONSTRAINT memberships_person_id_fk FOREIGN KEY(person_id) REFERENCES people (id) ON DELETE CASCADE
);
CREATE TABLE no_manager_reports (
	organisation_id INTEGER NOT NULL, 
	reported_at DATETIME NOT NULL, 
	CONSTRAINT no_manager_reports_pk PRIMARY KEY (organisation_id), 
	CONSTRAINT no_manager_reports_organisation_id_fk FOREIGN KEY(organisation_id) REFERENCES organisations (id)
);
CREATE TABLE organisations (
	id INTEGER NOT NULL, 
	slug TEXT NOT NULL, 
	name TEXT NOT NULL, 
	name_hu TEXT, 
	scope TEXT NOT NULL, 
	scope_confirmation TEXT, 
	affiliations JSON NOT NULL, 
	entitlement_prefixes JSON NOT NULL, 
	mail_domains JSON NOT NULL, 
	issues_student_ids BOOLEAN DEFAULT '0' NOT NULL, 
	claims_unique_ids BOOLEAN DEFAULT '1' NOT NULL, 
	highest_proofing TEXT DEFAULT 'none' NOT NULL, 
	directory_freshness TEXT DEFAULT 'none' NOT NULL, 
	manual_freshness TEXT DEFAULT 'none' NOT NULL, 
	default_months INTEGER NOT NULL, 
	longest_months INTEGER NOT NULL, 
	quota INTEGER, 
	help_mail TEXT, 
	privacy_notice JSON NOT NULL, 
	provenance JSON NOT NULL, 
	suspended_at DATETIME, 
	closed_at DATETIME, 
	created_at DATETIME NOT NULL, 
	CONSTRAINT organisations_pk PRIMARY KEY (id), 
	CONSTRAINT organisations_slug_uq UNIQUE (slug)
);
INSERT INTO "organisations" VALUES(1,'uni','Example uni',NULL,'vho.example.org',NULL,'["student", "faculty", "staff", "employee", "member", "affiliate", "alum", "library-walk-in"]','[]','[]',0,1,'none','none','none',12,12,NULL,NULL,'{}','{}',NULL,NULL,'2026-12-25 07:42:12.000000');
CREATE TABLE origins (
	person_id INTEGER NOT NULL, 
	source TEXT NOT NULL, 
	external_id TEXT NOT NULL, 
	suspended_at DATETIME, 
	groups JSON NOT NULL, 
	CONSTRAINT origins_pk PRIMARY KEY (person_id, source), 
	CONSTRAINT origins_person_id_fk FOREIGN KEY(person_id) REFERENCES people (id) ON DELETE CASCADE, 
	CONSTRAINT origins_source_external_id_uq UNIQUE (source, external_id)
);
CREATE TABLE outbox (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	kind TEXT NOT NULL, 
	recipient TEXT NOT NULL, 
	language TEXT NOT NULL, 
	person_id INTEGER, 
	facts JSON NOT NULL, 
	created_at DATETIME NOT NULL, 
	due_at DATETIME, 
	attempts INTEGER NOT NULL, 
	sent_at DATETIME, 
	failure TEXT, 
	CONSTRAINT outbox_person_id_fk FOREIGN KEY(person_id) REFERENCES people (id) ON DELETE CASCADE
);
CREATE TABLE people (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	username TEXT NOT NULL, 
	organisation_id INTEGER NOT NULL, 
	scope TEXT NOT NULL, 
	given_name TEXT, 
	surname TEXT, 
	display_name TEXT, 
	language TEXT, 
	mail TEXT, 
	mail_verified_by TEXT, 
	affiliations JSON NOT NULL, 
	attributes JSON NOT NULL, 
	search_text TEXT NOT NULL, 
	starts_on DATE, 
	expires_on DATE NOT NULL, 
	suspended_at DATETIME, 
	held_at DATETIME, 
	activated_at DATETIME, 
	password_hash TEXT, 
	is_password_judged BOOLEAN DEFAULT '0' NOT NULL, 
	terms_version INTEGER, 
	terms_accepted_at DATETIME, 
	seed BLOB NOT NULL, 
	session_epoch INTEGER NOT NULL, 
	version INTEGER NOT NULL, 
	registered_at DATETIME NOT NULL, 
	registered_by TEXT NOT NULL, 
	vouched_by TEXT NOT NULL, 
	invited_at DATETIME, 
	reminded_of DATE, 
	test_responsible TEXT, 
	test_services JSON NOT NULL, 
	alias TEXT, 
	directory_id INTEGER, 
	legacy_value TEXT, 
	is_migrated BOOLEAN NOT NULL, 
	proofing_method TEXT, 
	proofing_note TEXT, 
	proofed_name TEXT, 
	proofed_by TEXT, 
	proofed_at DATETIME, 
	has_factor BOOLEAN DEFAULT '0' NOT NULL, 
	CONSTRAINT people_organisation_id_fk FOREIGN KEY(organisation_id) REFERENCES organisations (id), 
	CONSTRAINT people_alias_uq UNIQUE (alias), 
	CONSTRAINT people_legacy_value_uq UNIQUE (legacy_value), 
	CONSTRAINT people_username_uq UNIQUE (username)
);
INSERT INTO "people" VALUES(1,'anna',1,'vho.example.org','Anna','Példa',NULL,NULL,'anna@example.org','operator','["affiliate"]','{}',' pelda anna anna@ vho. example. org anna@ example. org',NULL,'2027-12-25',NULL,NULL,'2026-12-25 07:42:12.000000','$argon2id$v=19$m=8,t=1,p=1$kPPknZnENc+ksE3HIjkjZQ$QypF+injwn42iLyXXMUHME2rp++ZVQdolrcqV4SHYww',1,1,'2026-12-25 07:42:12.000000',X'440A91D3A619157E0A71DFB64515D512D9991CEFB1D4BF91497E17DE73EF7D1D',1,1,'2026-12-25 07:42:12.000000','(command)','(command)',NULL,NULL,NULL,'[]',NULL,NULL,NULL,0,NULL,NULL,NULL,NULL,NULL,0);
INSERT INTO "people" VALUES(2,'bela',1,'vho.example.org','Bela','Példa',NULL,NULL,'bela@example.org','operator','["affiliate"]','{}',' pelda bela bela@ vho. example. org bela@ example. org',NULL,'2027-12-25',NULL,NULL,'2026-12-25 07:42:12.000000','$argon2id$v=19$m=8,t=1,p=1$ihZmbch6kSXT/LqSNjLiFA$3EX0wgd6Mo84CythfdzU4Kscw0QWq9hbW1lrtlnP8J4',1,1,'2026-12-25 07:42:12.000000',X'56DD01EE8744847FE1FA6EB2C399A2CDCF718F1402DA3D7FAFB2F811DEA1F632',2,1,'2026-12-25 07:42:12.000000','(command)','(command)',NULL,NULL,NULL,'[]',NULL,NULL,NULL,0,NULL,NULL,NULL,NULL,NULL,1);
CREATE TABLE plan_rows (
	plan_id INTEGER NOT NULL, 
	number INTEGER NOT NULL, 
	action TEXT NOT NULL, 
	person_id INTEGER, 
	mark BLOB, 
	content TEXT NOT NULL, 
	CONSTRAINT plan_rows_pk PRIMARY KEY (plan_id, number), 
	CONSTRAINT plan_rows_person_id_fk FOREIGN KEY(person_id) REFERENCES people (id) ON DELETE CASCADE, 
	CONSTRAINT plan_rows_plan_id_fk FOREIGN KEY(plan_id) REFERENCES plans (id) ON DELETE CASCADE
);
CREATE TABLE plans (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	organisation_id INTEGER NOT NULL, 
	kind TEXT NOT NULL, 
	directory_id INTEGER, 
	title TEXT NOT NULL, 
	state TEXT NOT NULL, 
	made_at DATETIME NOT NULL, 
	made_by TEXT NOT NULL, 
	needs_operator BOOLEAN NOT NULL, 
	earliest_end DATE, 
	is_outdated BOOLEAN NOT NULL, 
	confirmed_at DATETIME, 
	confirmed_by TEXT, 
	confirmer JSON NOT NULL, 
	cohort_id INTEGER, 
	way TEXT, 
	total INTEGER NOT NULL, 
	done INTEGER NOT NULL, 
	worked_at DATETIME, 
	stopped_for JSON NOT NULL, 
	CONSTRAINT plans_organisation_id_fk FOREIGN KEY(organisation_id) REFERENCES organisations (id) ON DELETE CASCADE
);
CREATE TABLE recovery_codes (
	person_id INTEGER NOT NULL, 
	hash BLOB NOT NULL, 
	CONSTRAINT recovery_codes_pk PRIMARY KEY (person_id, hash), 
	CONSTRAINT recovery_codes_person_id_fk FOREIGN KEY(person_id) REFERENCES people (id) ON DELETE CASCADE
);
INSERT INTO "recovery_codes" VALUES(2,X'2929452D25705855FF755C6DBF68B95ECAED9600890BE28A8488868275202BB8');
INSERT INTO "recovery_codes" VALUES(2,X'4A30ECD2453D4D6C92C636E052B17A6FEA781D0635E0B3792165E604880506C0');
INSERT INTO "recovery_codes" VALUES(2,X'F68001415AC87869AFD9E26C4045A426A605821D0C342C620E0719EE0BE7B6F7');
INSERT INTO "recovery_codes" VALUES(2,X'5056C234A7B79963FEA0A588AE1F84F717F9EDCE5EDCA3C8083A08E9D79EE953');
INSERT INTO "recovery_codes" VALUES(2,X'3C02B68EF6E1A0CC5AB034966B6254B5D1590936BC0A5F8898054C4CCA9227AD');
INSERT INTO "recovery_codes" VALUES(2,X'DB63A6019D516288ADD67487B3279B161FF15777971E13E9C5DEBC4D8FFFC295');
INSERT INTO "recovery_codes" VALUES(2,X'AA182215C913CA8208D47FB1ADAD27AB22ADC972B5E6F3967ACB7FAB847650EE');
INSERT INTO "recovery_codes" VALUES(2,X'0BB90E83FE8F190AEC4BDBA86A5161CD4AB1EE71C1F4E7CDF75884AFA7705853');
INSERT INTO "recovery_codes" VALUES(2,X'29276EE091702FE464C3362D34BC4E4A0F5B1881AF5A28DEC192683DFC5AB832');
INSERT INTO "recovery_codes" VALUES(2,X'5FBBF26042DA3B17228FAFA9B744FAA4A067CE585DDB8D2AB1031C16B1BD8924');
CREATE TABLE release_rules (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	effect TEXT NOT NULL, 
	attribute TEXT NOT NULL, 
	service TEXT, 
	category TEXT, 
	patterns JSON NOT NULL
);
CREATE TABLE renewal_links (
	cohort_id INTEGER NOT NULL, 
	token_hash BLOB NOT NULL, 
	last_day DATE NOT NULL, 
	CONSTRAINT renewal_links_pk PRIMARY KEY (cohort_id), 
	CONSTRAINT renewal_links_cohort_id_fk FOREIGN KEY(cohort_id) REFERENCES cohorts (id) ON DELETE CASCADE, 
	CONSTRAINT renewal_links_token_hash_uq UNIQUE (token_hash)
);
CREATE TABLE role_invitations (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	token_hash BLOB, 
	role TEXT NOT NULL, 
	organisation_id INTEGER, 
	note TEXT, 
	mail TEXT, 
	language TEXT, 
	invited_by TEXT NOT NULL, 
	inviter_id INTEGER, 
	expires_at DATETIME NOT NULL, 
	CONSTRAINT role_invitations_inviter_id_fk FOREIGN KEY(inviter_id) REFERENCES administrators (id) ON DELETE CASCADE, 
	CONSTRAINT role_invitations_organisation_id_fk FOREIGN KEY(organisation_id) REFERENCES organisations (id), 
	CONSTRAINT role_invitations_token_hash_uq UNIQUE (token_hash)
);
CREATE TABLE role_mappings (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	organisation_id INTEGER NOT NULL, 
	role TEXT NOT NULL, 
	issuer TEXT NOT NULL, 
	value TEXT NOT NULL, 
	CONSTRAINT role_mappings_organisation_id_fk FOREIGN KEY(organisation_id) REFERENCES organisations (id), 
	CONSTRAINT role_mappings_organisation_id_role_value_uq UNIQUE (organisation_id, role, value)
);
CREATE TABLE roles (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	administrator_id INTEGER NOT NULL, 
	role TEXT NOT NULL, 
	organisation_id INTEGER, 
	mapping_id INTEGER, 
	granted_at DATETIME NOT NULL, 
	last_day DATE NOT NULL, 
	warned_on DATE, 
	CONSTRAINT roles_administrator_id_fk FOREIGN KEY(administrator_id) REFERENCES administrators (id) ON DELETE CASCADE, 
	CONSTRAINT roles_mapping_id_fk FOREIGN KEY(mapping_id) REFERENCES role_mappings (id) ON DELETE CASCADE, 
	CONSTRAINT roles_organisation_id_fk FOREIGN KEY(organisation_id) REFERENCES organisations (id), 
	CONSTRAINT roles_administrator_id_role_organisation_id_mapping_id_uq UNIQUE (administrator_id, role, organisation_id, mapping_id)
);
CREATE TABLE saml_keys (
	id INTEGER NOT NULL, 
	use TEXT NOT NULL, 
	stage TEXT NOT NULL, 
	sealed_private_key BLOB NOT NULL, 
	certificate BLOB NOT NULL, 
	created_at DATETIME NOT NULL, 
	CONSTRAINT saml_keys_pk PRIMARY KEY (id), 
	CONSTRAINT saml_keys_use_stage_uq UNIQUE (use, stage)
);
INSERT INTO "saml_keys" VALUES(1,'signing','current',X'FEEF394B55E3CAB6749DD8B0C42A215F9BBD4D061A8BBB74B43541F964002507CA8F40991D26DA7785AE1FC3723368727FEBA1DF1C15B81AA5845E851BD2870B5B288371B9ECD83404716A213B57BD2312CE7D75C70ECC7335C8DA1E13E3968D400C3E025D9E4C8146912A66FE91165B94DCD23AA652C12D2666BB78999F8EE9CD96EDD1C4B8E8240A1C0EE8790986D9D6B3A7B4FDB45CC75AAC724CC26762D283F7EA61164BBA058D46C3C169645BE1AEA1247DE47CD67970B15B53582123F63B7580D46AC4215EA6F25B207877E802F6AE033C6FA668BDD4BF70BBF698B2C7FE079B1D97BDB9BCF29CB52081E08A9DD83C146AE26826FA47F7E8316A0845E9B1254D1C23AF984300C48CFEC2DE23E42DF55B937A1714FA6BB6AA6C837FA651AC0E37A94E15880C0210CDB318B883500A5F6D003365D044F6F085CBA43BF25B44A2155D11CA2AAB616A9113B6B94F4F42D3C44EAF8AFF527EDBF715F5164D7E3DA3B190A7AE797A89A2D359D75C4FB2B70B1DA27EDDD0F19C853ABC23798486349117C32785A6BAE4D7D51D2A3DE6FD458C45A2B20BD3298A2D8C4A415612E5D9CA8CD22CACA7844EB2CCA64315C85CEA5ED4FCB6AA11BCF0282DF6173F8C5A1A0936E47D187ABE917C63B8E8B1A15E515215B375C688F4D5A6B1F7F09D0DA9FA3B267712AE6DD61729B68022C268C0EDC783E63DA9FD05DE1F54AAB6F40C44C910143250D6F3EC61F7CDF06EA01457957FCAC8B9F31FA13811D1532A4745A9A44432CD5C2BC0E5E924F8AA9363621478B0B6EF1C2AE6AD50D4D84420DB759F5B47CCA0A932F774AF442193D2E35AAEB930C9F1C44029A6AFD1D54E2E2EA5A3014E7D912FA6D5501018175AAFE3E8C561F5FE2EA37275E9007B889FAD30085699F9CBC33D2977AAF05401C63332E1A30B1821FB69A8C9640C77817B62BA5BAD5A3FBFDD5A490E6E823BAD3F2FB84406515C6A529E4DF3C68D7D58CDC79975B13FCD9857456E9B8222CB092CEF3BEF860BC578A0E844C27392425C733034B2F9CA6C31AF980B880D68C00681D363AF35739842D461129FBBCC3F4E2ABD72751C144977B9559E8141FC3DC228098F38992AE4F1F041C34F6EFC149C1B57A62C0C3865CDEE5D4F11B2D487B4975D90C974CA0EF4F6CDAD489159C7E3E8C3A37DB8E05A21CDDAF88DA11ABCE5478B0BA1F2C824AA32146B7E1960FCC947681B6DDBD7C628DA7B4BEC2864D34DE6F5A791FAAEB59F2D39D0973153FCB36B8DD06AE6DF3518BEB0497F78CD12A6BF3071C93CFEBF7AFDC41D5BB8683D1783476745AE6EDFC713BD1E7234AEC652EDF6C170AF41B0E0698C46CE88D927F1BB8E7F515C179F7465254C7B729BD19F9476986335ABBC2D17AD0D7D231ADA99CB813ED6BA201FD9844050675BB8052FB3FD9301C85D44250D9B9A73E3AF2EFEFF916EBFA01D95AB68F838F0738B7C2D745EB69AB7BD7B12077C99E47C3FBE3B6B139BAA1A1DE8CC97FAD0413E62BE7943AF71D9F8525435932A5E4330AE07B20FD7CC69FDDA3499A051B5D158AAE8D445326035192FAF02A8B80972C25E978943D9E4A7CFC094658E8FD72CFFE6790938912CAB219B30AE8AEECBC966A6FA4FA9188F5C9F83254A510762C7A828072CE198286819C002E00ABE2EDCF111D7796F5C45B35FA7B1025CBA306EB18FEEB84BAE3CC93AE717ED60B343DA1604BB481DB2BD83204B4830AB5666AFF16BBADBEEAFA7B64285E277B8A9D18173EE63BAB83B4C',X'308202DB308201C3A00302010202145BC98D560CE1EB7794625D24C6069A2D1FAE00C9300D06092A864886F70D01010B050030163114301206035504030C0B76686F207369676E696E67301E170D3233313233313030303030305A170D3433313232373030303030305A30163114301206035504030C0B76686F207369676E696E6730820122300D06092A864886F70D01010105000382010F003082010A0282010100C59D329B24546DB33C1B5C2DABC548E8BD6EA48A36F36629054EA678576B2531DFF05CA64BBEFF77A200BB599D152A9E05A7A3BE167241F7AD796B9AF456B89C4865C2530CC25F721C43C313930DABD6B00DB8CC844F836D4054939B902416999891400EF6A19CDA6DD030AC28FD6D2B44407B5D7EE17348B3C097C207C52FE646D9EAB48A9EFBCA86DD152EA7992788B73D96C0E0ABADB78D05859B15E8CF6322D46E8BF59779C4212899C07E81C7134071876B566B9B6218DCA4F89139727F221DF7C448C29DF8F4A27ED8A81E30BD2EC58F70643B9B04FF87BB23C8CEDCDB8FF220F375ECD05240F720AE91D0332D9872C2A731B1A59D366CFF15FB4493F10203010001A321301F301D0603551D0E04160414701D57D185C766E167A785B49867EA4645D3BE84300D06092A864886F70D01010B050003820101007D3769F91B8F671B0A419D50C276B8A856084D52DB73DE44020DBA3482DBE40A988DC969590C17688A1C09ED8E1A322A8CC75B157A05FDBBB56AB88DFCB9C2D60518B9EC87A7F022AFFB03CB6B2B4AFCE898513A91B13C29D7B0DC1D1EC2EF3B679A592D5CB9858FAE155CFE29A2FEFBBD51B2C9B226BF050EA007596CC07E198DC3C7F61D878E4A66C040A13A6440DEFF90BF8BAB465AF51DE606D861CAA8F10705DD5EC263B6DE4EF0C609D1E66A0B4163A95BAB80D67BC5C60D5CB41351BED8E7B3F85105C5BAB95333A10048C9D8754FBDE0E1774BDED22D5AD36009FAE6CCC1B99AD794D7621860772985C58F1EFDD15297157942E88C46804FA07173CC','2026-12-25 07:42:12.461538');
INSERT INTO "saml_keys" VALUES(2,'encryption','current',X'A4B1DA779B2AB1DB101BE3B91990382E66381C38A364D7D2647ACF107368BDD043A5B22E580A64253DA927E492284AA6421B3AE0AA1D21EC994BFDC7C3E8FF600D32A8C88E5608FFDC0980E3B702CFE2E93457CF1F772A5137B9CE11B65B847421BA5E976F451C05EDD6EAF28696242C196DD5E4D9CF5285492C583BB5CD12910168E13F26C8F8DF5320786441C38613DEA281249DABC671FCC1D720DDC8A690C8BF1BE976B026E4E49A6768BC86A6CC9F7890C7F6E071FA8579677AB9ED2A9E08B0553945FB52B4102FEF9D0241D43D5AC13FD9D48BACD6122C1CC7F35CE2A393B929C80980AAB0840A5A2A97D95BE3D2C419EFBE7DAE31841596204855290AE2B530B88C9CB4BA27142AC03350DE982765DFC4457B8FD434737F86AA29FD7C6FBF1B14EA4EA55AE6A773085541CDE976C6916DB5114D2400BC7D191D147B9085AE223778ABF08FA6A1547915266CD742AED3F3D2AA86F3DD82BE23876F8A35A72AC728CA608AF3F7E9A941E2F587309CF5591CCA68D098DA5D9C479DEC0C9DA521E68DC7BC0BD42325152153D353E65A4D262B822D75CAB8F44816A5403A33F57F10941596D5D3DC30F5DF826E7C8904B5DB27051910A97BA4F5445C3998989DB29A7BA86B4C26EC036BB57ECED5CE07BC4967477700557B0F4FB4FBDF33847C7998EF894E5D812A831FEF84A3069F6BDCCD0866FDDF5882B904C6FFEC174392B70AD7B7412B4FC9338B100F259FCE447A0D0472B1841EE68F6C6F87141A8576958A2524B61233B51B236782BEED063B6711AB2C4D17E4345E421B1E963F74B2E228498AD819F447B4D3826A83727B472BBCC80C6839D376E9F43B5478A58AD44F0DCAF5359372FD72BEF347E3AB291EF42228A9A1CCFBF5C1303946D0CDE4F190F42BA139FA721948FC11EFFC0E68D3A00BEBC5AEE0BCDFFE47B9C6C28BC6450B8F0691930C5DB74EBECD3A41B90A51D59D1592AA6AF6C74D625FA9E933A39A1602CFCE965D4A1336F96D18D32E6918642A65B58778A8278FF02CE4433EE8EC54080571542EDBB005987CCD13B0B2DB4CBD86C9B575A8BDF45A596F058D2A3DF922A8AEE25916DCF76564D435E8A2080733B28133BF7DBD3284E84D3D3FF2041789F9EA956B3EFD9ABAA2464295B84E1AC42A413F39B148B5BE0C6525417F64BAB92B0B0DCA380091D66E66E7FDA40A7D6C539B2585F4DE4D92E5F03C0E58341387F868BE1060F3194C9F2810E29089AB82C27D7623E6535148B994EA77DFB3395FEE4D414F45CB7F258282B3324B8841032D513A37056302EEE8885D9BA87E927A238AC091A4FB9EF82FD57F90BF5A816AF4454951AE5783DBAB0E509FF708293B36BD5982C2148A24EA09D1CD142FB69A5D403A8461987BB4AA1DE83ED5F8061178757F96B3ED7D91C0DC6DECDB048DBF9B1242C6AFA104626B6BBF5E34B4FA12ABC1AF2F4A500CC640034D09D1ECF1660F0F907351926F112EDB58E9C65AD88F67ECE0980620881C7B874CE76DB5D6EF2C731E2C776DE08AC06EFC107E5BC1C3A3979809E8954B48CC0A1D5D3567C52141DF98FE5DCE0B1E981048AED10644DA4FAFD787275997680CD6797331101F02659CFE0E44894D0D5E50AF9BE546446E8016C901C6F17789A167D10F98428EE751EAD8427F3952959CD23B30ADEFC762128A9B9E217B99BEFB58A0F7DB8A30F4164E1AAB0D53B163DBA08233BA8EFE9F037CCAA060A5F46B829BAFAEBB1F3C7F1CE9C292BA9B544D5416',X'308202E1308201C9A0030201020214780D98C4B0C020111E5D621E5B7BB473372968BE300D06092A864886F70D01010B050030193117301506035504030C0E76686F20656E6372797074696F6E301E170D3233313233313030303030305A170D3433313232373030303030305A30193117301506035504030C0E76686F20656E6372797074696F6E30820122300D06092A864886F70D01010105000382010F003082010A0282010100A2C88C803DA495A3787C5F4F51D4D2264067D7F200706180A13CC33B7B681A572F653A5CBB79798559DBA8C2BBE005E3E3A5124049AEFDAB7EBB1535FA807A69BB511A99B8F52FC5C10D9F919E83E66042830563EF4861AB6EA27470BD72E9912AEACAD29788A67FE2A54C5E902EF94F46E9E73DAD5F0E1CAD39B4768618814020362ECBC046542DAFCC8D6E01B10424836EA2D1AABEA0EA8EFF30529037689E607F8B0AB364230934C23DC1181A900081C5C84643BFE34A4091236D43E27269B15E29EA0B14443C98B1A8392E4FC7B294CAC770C8BC285A9648E3064BA9D304C8EF10FBB76E05BD91A809CD18960CC2800D921E0BB976B20DEC8576393D575D0203010001A321301F301D0603551D0E04160414635ADACA3FD1B98E313443F913F69A895B46CACD300D06092A864886F70D01010B050003820101007C9FC3E25E015CE8199B3B535BF5894693E69A7D0531D2326F2E4D9708573D31054903623CFCA8ECC02E753BEE7CFE3986B24B26A5388460648460BCFAA4753D0F4B7234FC1CAB46BFFD22560F1F57253800DFA4080B267FAD09DD16D37AB71EAC6CB1A93CCC84B64C491A7D1C76C53F36420E763DCEC862E92A30CD821D3D57408809AE267DE8F3E04F1458CE2EC09DBEC6B7175D6FFBF261E415330A30B3CC6DCFED602DEFBA06AFC3851EA196E710641E45D4C1851FEBDC6B784491C1A3AD5DD01BF3FA9360E2E556DECEA4F1915FF6502FFC9D54BBB9CA35ECAD980A3597647774AE3149893A3A2EB9790C2EE40CDB93240BAA5C8F15D0E594EC4C7B98CA','2026-12-25 07:42:12.461538');
CREATE TABLE scim_groups (
	group_id INTEGER NOT NULL, 
	id TEXT NOT NULL, 
	external_id TEXT, 
	is_adopted BOOLEAN NOT NULL, 
	created_at DATETIME NOT NULL, 
	changed_at DATETIME NOT NULL, 
	CONSTRAINT scim_groups_pk PRIMARY KEY (group_id), 
	CONSTRAINT scim_groups_group_id_fk FOREIGN KEY(group_id) REFERENCES groups (id) ON DELETE CASCADE, 
	CONSTRAINT scim_groups_id_uq UNIQUE (id)
);
CREATE TABLE scim_tokens (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	organisation_id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	token_hash BLOB NOT NULL, 
	made_by TEXT NOT NULL, 
	maker_id INTEGER, 
	last_day DATE NOT NULL, 
	used_at DATETIME, 
	CONSTRAINT scim_tokens_maker_id_fk FOREIGN KEY(maker_id) REFERENCES administrators (id) ON DELETE CASCADE, 
	CONSTRAINT scim_tokens_organisation_id_fk FOREIGN KEY(organisation_id) REFERENCES organisations (id), 
	CONSTRAINT scim_tokens_token_hash_uq UNIQUE (token_hash)
);
CREATE TABLE scim_users (
	person_id INTEGER NOT NULL, 
	id TEXT NOT NULL, 
	organisation_id INTEGER NOT NULL, 
	user_name TEXT NOT NULL, 
	folded_name TEXT, 
	external_id TEXT, 
	has_name BOOLEAN NOT NULL, 
	has_active BOOLEAN NOT NULL, 
	has_end BOOLEAN NOT NULL, 
	mail_type TEXT, 
	mail_is_primary BOOLEAN, 
	affiliations JSON NOT NULL, 
	kept_until DATE, 
	created_at DATETIME NOT NULL, 
	changed_at DATETIME NOT NULL, 
	CONSTRAINT scim_users_pk PRIMARY KEY (person_id), 
	CONSTRAINT scim_users_organisation_id_fk FOREIGN KEY(organisation_id) REFERENCES organisations (id), 
	CONSTRAINT scim_users_person_id_fk FOREIGN KEY(person_id) REFERENCES people (id) ON DELETE CASCADE, 
	CONSTRAINT scim_users_id_uq UNIQUE (id), 
	CONSTRAINT scim_users_organisation_id_folded_name_uq UNIQUE (organisation_id, folded_name)
);
CREATE TABLE search_words (
	word TEXT NOT NULL, 
	person_id INTEGER NOT NULL, 
	CONSTRAINT search_words_pk PRIMARY KEY (word, person_id), 
	CONSTRAINT search_words_person_id_fk FOREIGN KEY(person_id) REFERENCES people (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
INSERT INTO "search_words" VALUES('anna',1);
INSERT INTO "search_words" VALUES('example',1);
INSERT INTO "search_words" VALUES('org',1);
INSERT INTO "search_words" VALUES('pelda',1);
INSERT INTO "search_words" VALUES('vho',1);
INSERT INTO "search_words" VALUES('bela',2);
INSERT INTO "search_words" VALUES('example',2);
INSERT INTO "search_words" VALUES('org',2);
INSERT INTO "search_words" VALUES('pelda',2);
INSERT INTO "search_words" VALUES('vho',2);
CREATE TABLE session_services (
	session_id INTEGER NOT NULL, 
	service TEXT NOT NULL, 
	name_id_format TEXT NOT NULL, 
	name_id TEXT NOT NULL, 
	session_index TEXT NOT NULL, 
	CONSTRAINT session_services_pk PRIMARY KEY (session_id, service, name_id_format), 
	CONSTRAINT session_services_session_id_fk FOREIGN KEY(session_id) REFERENCES sessions (id) ON DELETE CASCADE
);
INSERT INTO "session_services" VALUES(1,'https://wiki.example.org/sp','urn:oasis:names:tc:SAML:2.0:nameid-format:persistent','3IJRTL3E3WS6WVKLKY5TIQNCEOLI6CAT','_a6c29514a833da8169926b57bc87edf0795cbdf8');
INSERT INTO "session_services" VALUES(2,'https://wiki.example.org/sp','urn:oasis:names:tc:SAML:2.0:nameid-format:persistent','EDZNMEUA5N2A3EDZCUTVWWPWSBNQ5HTA','_66633e375e82ea699212a920a2f582b6df2305f5');
CREATE TABLE sessions (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	token_hash BLOB NOT NULL, 
	person_id INTEGER NOT NULL, 
	epoch INTEGER NOT NULL, 
	started_at DATETIME NOT NULL, 
	password_at DATETIME, 
	factor_at DATETIME, 
	last_seen_at DATETIME NOT NULL, 
	address TEXT, 
	user_agent TEXT, 
	successor_id INTEGER, 
	CONSTRAINT sessions_person_id_fk FOREIGN KEY(person_id) REFERENCES people (id) ON DELETE CASCADE, 
	CONSTRAINT sessions_successor_id_fk FOREIGN KEY(successor_id) REFERENCES sessions (id) ON DELETE CASCADE, 
	CONSTRAINT sessions_token_hash_uq UNIQUE (token_hash)
);
INSERT INTO "sessions" VALUES(1,X'81389832FC0B1BE295AB30A3F02AE1701310E9C45C073AB562E7B740AC553EEC',1,1,'2026-12-25 07:42:12.000000','2026-12-25 07:42:12.000000',NULL,'2026-12-25 07:42:12.000000','192.0.2.1','python-requests/2.34.2',NULL);
INSERT INTO "sessions" VALUES(2,X'BFC13D68775B5FF152CF93EB9A9DC99F4F2D43B4D192A9C6CB3394BCA2B466BA',2,1,'2026-12-25 07:42:12.000000','2026-12-25 07:42:12.000000',NULL,'2026-12-25 07:42:12.000000','192.0.2.1','python-requests/2.34.2',NULL);
CREATE TABLE sign_ins (
	token_hash BLOB NOT NULL, 
	service TEXT, 
	request TEXT, 
	wanted TEXT, 
	is_forced BOOLEAN NOT NULL, 
	proved_by INTEGER, 
	is_answered BOOLEAN NOT NULL, 
	begun_at DATETIME NOT NULL, 
	CONSTRAINT sign_ins_pk PRIMARY KEY (token_hash)
);
INSERT INTO "sign_ins" VALUES(X'439A552FBB201360E889151018D97D974A617D791E842C0734BF4E15288F15C6','https://wiki.example.org/sp',NULL,NULL,0,NULL,1,'2026-12-25 07:42:12.000000');
INSERT INTO "sign_ins" VALUES(X'3841C7F0E678B17070F4A54D1FA04DBEA1E98426268CC5F90492C4491A391BC0','https://wiki.example.org/sp',NULL,NULL,0,NULL,1,'2026-12-25 07:42:12.000000');
INSERT INTO "sign_ins" VALUES(X'C16416A02A16538348F7BC4C948D340ACFD34FB21460679BF53C34EDE994BB1E','https://wiki.example.org/sp',NULL,NULL,0,NULL,1,'2026-12-25 07:42:12.000000');
CREATE TABLE sources (
	id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	position INTEGER NOT NULL, 
	location TEXT NOT NULL, 
	test_only BOOLEAN NOT NULL, 
	mdq BOOLEAN NOT NULL, 
	asserts_categories BOOLEAN NOT NULL, 
	certificates JSON NOT NULL, 
	fingerprints JSON NOT NULL, 
	unsigned BOOLEAN NOT NULL, 
	allow_sha1 BOOLEAN NOT NULL, 
	generation INTEGER NOT NULL, 
	signer TEXT, 
	distrusted BOOLEAN NOT NULL, 
	created DATETIME, 
	valid_until DATETIME, 
	cache_seconds INTEGER, 
	etag TEXT, 
	last_modified TEXT, 
	entity_count INTEGER NOT NULL, 
	service_count INTEGER NOT NULL, 
	skipped_count INTEGER NOT NULL, 
	refreshed_at DATETIME, 
	due_at DATETIME NOT NULL, 
	lease_holder TEXT, 
	failures INTEGER NOT NULL, 
	failure TEXT, 
	failed_at DATETIME, 
	skipped JSON NOT NULL, 
	CONSTRAINT sources_pk PRIMARY KEY (id), 
	CONSTRAINT sources_name_uq UNIQUE (name)
);
INSERT INTO "sources" VALUES(2311848531029054479,'federation',1,'/tmp/tmpzef53mvc/federation.xml',0,0,1,'["-----BEGIN CERTIFICATE-----\nMIIC2TCCAcGgAwIBAgIULFw2mWYptO9HEvNDsi0QYRwMuyAwDQYJKoZIhvcNAQEL\nBQAwFTETMBEGA1UEAwwKZmVkZXJhdGlvbjAeFw0yMzEyMzEwMDAwMDBaFw00MzEy\nMjcwMDAwMDBaMBUxEzARBgNVBAMMCmZlZGVyYXRpb24wggEiMA0GCSqGSIb3DQEB\nAQUAA4IBDwAwggEKAoIBAQC87nvz3+45zdSc7kuQvjdtG+QuQRBQH5SRiVpmcO6d\nEE/5GLzdA8HfijMaXfWU7rH3ja4mI1t0bX25Sw2DAH3u7U/G7tu1Js1cfpH6GM3G\nDhZsZb+1ue/sEhCJVkUE2h5R8J/0nzZMea7feXuAPPoHeWhrW/ZpN1Gs9lEh0hXp\ngR9EgF7c9m/slbQXotNdvWfGMAcKxi/CrKdRCP8q8Jxn5oCfrifabIFYMxyP4r63\n/n4KqNlrRXQy37A84YaxWCjBSgKgynvqYW84CZgZQ/M6TGmVgSmLn5QznWD9hm1L\nOylHkdAvHWT/bbcrIu1tbOsshfgXMZqp/0GQkWGcbu/tAgMBAAGjITAfMB0GA1Ud\nDgQWBBSm1hmvdY62EroIbPItuG7c6mGLTDANBgkqhkiG9w0BAQsFAAOCAQEAu/W8\n2l6kaH/sS4/q9ConIrLRIZQqZPLU988wkFduk/N53Nd3T7Cq4y54W+chLz5cygVI\nt4y9MCfXlhuFEKRfHFrf8fphrWs3rgrgMX7S+OCsHNd2CVAzXeNFRQvvdNvUESm9\nQ/Sp/VcJCiyG2J6Hctnyausf9bBDZKStEYY2NaQhvLX4rhKKg4XWUD6Lbn0pItPE\nb2+9slAPeLV/aqcuusqvBGyG8yW+8VR1IB14mb8RPdZCusI7cR2aepGaJjESHJKN\nqdYPGLohD9AAHWGcIAE8N4gn40j1XiGSzEOpQKfo/V6HVxDuLneMBnStFC+xwh2h\nMF+TlWMNwtn4bgpO1A==\n-----END CERTIFICATE-----\n"]','[]',0,0,1,'-----BEGIN CERTIFICATE-----
MIIC2TCCAcGgAwIBAgIULFw2mWYptO9HEvNDsi0QYRwMuyAwDQYJKoZIhvcNAQEL
BQAwFTETMBEGA1UEAwwKZmVkZXJhdGlvbjAeFw0yMzEyMzEwMDAwMDBaFw00MzEy
MjcwMDAwMDBaMBUxEzARBgNVBAMMCmZlZGVyYXRpb24wggEiMA0GCSqGSIb3DQEB
AQUAA4IBDwAwggEKAoIBAQC87nvz3+45zdSc7kuQvjdtG+QuQRBQH5SRiVpmcO6d
EE/5GLzdA8HfijMaXfWU7rH3ja4mI1t0bX25Sw2DAH3u7U/G7tu1Js1cfpH6GM3G
DhZsZb+1ue/sEhCJVkUE2h5R8J/0nzZMea7feXuAPPoHeWhrW/ZpN1Gs9lEh0hXp
gR9EgF7c9m/slbQXotNdvWfGMAcKxi/CrKdRCP8q8Jxn5oCfrifabIFYMxyP4r63
/n4KqNlrRXQy37A84YaxWCjBSgKgynvqYW84CZgZQ/M6TGmVgSmLn5QznWD9hm1L
OylHkdAvHWT/bbcrIu1tbOsshfgXMZqp/0GQkWGcbu/tAgMBAAGjITAfMB0GA1Ud
DgQWBBSm1hmvdY62EroIbPItuG7c6mGLTDANBgkqhkiG9w0BAQsFAAOCAQEAu/W8
2l6kaH/sS4/q9ConIrLRIZQqZPLU988wkFduk/N53Nd3T7Cq4y54W+chLz5cygVI
t4y9MCfXlhuFEKRfHFrf8fphrWs3rgrgMX7S+OCsHNd2CVAzXeNFRQvvdNvUESm9
Q/Sp/VcJCiyG2J6Hctnyausf9bBDZKStEYY2NaQhvLX4rhKKg4XWUD6Lbn0pItPE
b2+9slAPeLV/aqcuusqvBGyG8yW+8VR1IB14mb8RPdZCusI7cR2aepGaJjESHJKN
qdYPGLohD9AAHWGcIAE8N4gn40j1XiGSzEOpQKfo/V6HVxDuLneMBnStFC+xwh2h
MF+TlWMNwtn4bgpO1A==
-----END CERTIFICATE-----
',0,'2026-12-25 07:42:12.000000','2026-12-28 07:42:12.000000',NULL,NULL,NULL,1,1,0,'2026-12-25 07:42:12.000000','2026-12-25 08:42:12.000000',NULL,0,NULL,NULL,'{}');
CREATE TABLE spent_challenges (
	hash BLOB NOT NULL, 
	forget_at DATETIME NOT NULL, 
	CONSTRAINT spent_challenges_pk PRIMARY KEY (hash)
);
CREATE TABLE spent_messages (
	hash BLOB NOT NULL, 
	forget_at DATETIME NOT NULL, 
	CONSTRAINT spent_messages_pk PRIMARY KEY (hash)
);
CREATE TABLE statistics_days (
	day DATE NOT NULL, 
	people INTEGER NOT NULL, 
	counted_at DATETIME NOT NULL, 
	is_final BOOLEAN NOT NULL, 
	CONSTRAINT statistics_days_pk PRIMARY KEY (day)
);
CREATE TABLE statistics_figures (
	kind TEXT NOT NULL, 
	day DATE NOT NULL, 
	organisation TEXT NOT NULL, 
	subject TEXT NOT NULL, 
	number INTEGER NOT NULL, 
	CONSTRAINT statistics_figures_pk PRIMARY KEY (kind, day, organisation, subject)
);
CREATE TABLE tallies (
	family TEXT NOT NULL, 
	name TEXT NOT NULL, 
	total INTEGER NOT NULL, 
	until DATETIME NOT NULL, 
	CONSTRAINT tallies_pk PRIMARY KEY (family, name)
);
CREATE TABLE throttles (
	"key" BLOB NOT NULL, 
	subject BLOB, 
	failures INTEGER NOT NULL, 
	until DATETIME NOT NULL, 
	trusted_until DATETIME NOT NULL, 
	forget_at DATETIME NOT NULL, 
	CONSTRAINT throttles_pk PRIMARY KEY ("key")
);
INSERT INTO "throttles" VALUES(X'57687EE924F643E72ED468CFF3FFF424421775071105FABE9635C4AB8392A017',X'228A053333EFDFDF3FB7FC12297DAA98931CC7E383CB2D7EA30BA32E21F3695D',0,'2026-12-25 07:42:12.000000','2027-01-24 07:42:12.000000','2027-01-24 07:42:12.000000');
INSERT INTO "throttles" VALUES(X'8320F04DCA1DBE4888DE95C5C731BF99763B2AE55041F8EDE25A90F4F5D77F93',X'228A053333EFDFDF3FB7FC12297DAA98931CC7E383CB2D7EA30BA32E21F3695D',0,'2026-12-25 07:42:12.000000','2026-12-24 07:42:12.000000','2026-12-25 07:52:12.000000');
INSERT INTO "throttles" VALUES(X'E3FE98474942E6304103DF72A52DFF1A1CDDE961F05D3098E33FCB42F71E5C9D',NULL,0,'2026-12-25 07:42:12.000000','2026-12-24 07:42:12.000000','2026-12-25 07:42:17.000000');
INSERT INTO "throttles" VALUES(X'4080718E1287C788824443562CFC2BF9BD15FA7345855904C5FC47EC79B314FC',X'228A053333EFDFDF3FB7FC12297DAA98931CC7E383CB2D7EA30BA32E21F3695D',0,'2026-12-24 07:42:12.000000','2027-12-25 07:42:12.000000','2027-12-25 07:42:12.000000');
INSERT INTO "throttles" VALUES(X'0741D8A4900C6E9DBB7E8A8BE35CA14C713A78D72FF8A7AA4A037C8408997DE6',X'AE62AFB7EF59D635D37FCD4CC790CA57F4C75FBC0D43E8EC1D4188BA570BFA49',0,'2026-12-25 07:42:12.000000','2027-01-24 07:42:12.000000','2027-01-24 07:42:12.000000');
INSERT INTO "throttles" VALUES(X'291EC57D0E55988B176B1FE8C29DC8050E1C8B36BA8F55CCF7A6D40B2CA4DD9A',X'AE62AFB7EF59D635D37FCD4CC790CA57F4C75FBC0D43E8EC1D4188BA570BFA49',0,'2026-12-25 07:42:12.000000','2026-12-24 07:42:12.000000','2026-12-25 07:52:12.000000');
INSERT INTO "throttles" VALUES(X'812110509034D0D27BF77F58BC54AEBD11651D392BCA121F3EE5323E13DA889C',X'AE62AFB7EF59D635D37FCD4CC790CA57F4C75FBC0D43E8EC1D4188BA570BFA49',0,'2026-12-24 07:42:12.000000','2027-12-25 07:42:12.000000','2027-12-25 07:42:12.000000');
CREATE TABLE unlisted_names (
	id INTEGER NOT NULL, 
	source_id INTEGER NOT NULL, 
	entity_id TEXT NOT NULL, 
	is_elsewhere BOOLEAN NOT NULL, 
	due_at DATETIME NOT NULL, 
	valid_until DATETIME NOT NULL, 
	CONSTRAINT unlisted_names_pk PRIMARY KEY (id), 
	CONSTRAINT unlisted_names_source_id_fk FOREIGN KEY(source_id) REFERENCES sources (id) ON DELETE CASCADE, 
	CONSTRAINT unlisted_names_entity_id_source_id_uq UNIQUE (entity_id, source_id)
);
CREATE TABLE uploads (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	organisation_id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	made_at DATETIME NOT NULL, 
	plan_id INTEGER, 
	reading JSON NOT NULL, 
	sealed BLOB NOT NULL, 
	CONSTRAINT uploads_organisation_id_fk FOREIGN KEY(organisation_id) REFERENCES organisations (id)
);
CREATE TABLE username_reservations (
	hash BLOB NOT NULL, 
	CONSTRAINT username_reservations_pk PRIMARY KEY (hash)
);
INSERT INTO "username_reservations" VALUES(X'CFDDF88E86AD2233FB1AE2A4C568F4AFB3097145D5400199CC095361D24D8B2B');
INSERT INTO "username_reservations" VALUES(X'A7FD4FF8AE8EE6176D652D4A912AE3C9EBD90A9620B9E56DB4F3EAFFB6C57F37');
INSERT INTO "username_reservations" VALUES(X'207D2F8ECCF8B996479763E78445595E8F82C4CBC8991C75845843CF0CB8CFF9');
CREATE TABLE waiting_identifiers (
	identifier_id INTEGER NOT NULL, 
	source_hash BLOB NOT NULL, 
	CONSTRAINT waiting_identifiers_pk PRIMARY KEY (identifier_id), 
	CONSTRAINT waiting_identifiers_identifier_id_fk FOREIGN KEY(identifier_id) REFERENCES identifiers (id) ON DELETE CASCADE
);
CREATE TABLE wishes (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	person_id INTEGER NOT NULL, 
	kind TEXT NOT NULL, 
	until DATE, 
	note TEXT, 
	asked_at DATETIME NOT NULL, 
	answered_at DATETIME, 
	is_granted BOOLEAN NOT NULL, 
	answer TEXT, 
	CONSTRAINT wishes_person_id_fk FOREIGN KEY(person_id) REFERENCES people (id) ON DELETE CASCADE, 
	CONSTRAINT wishes_person_id_uq UNIQUE (person_id)
);
CREATE TABLE wrong_codes (
	person_id INTEGER NOT NULL, 
	kind TEXT NOT NULL, 
	failures INTEGER NOT NULL, 
	until DATETIME NOT NULL, 
	CONSTRAINT wrong_codes_pk PRIMARY KEY (person_id, kind), 
	CONSTRAINT wrong_codes_person_id_fk FOREIGN KEY(person_id) REFERENCES people (id) ON DELETE CASCADE
);
CREATE INDEX artifacts_expires_at_ix ON artifacts (expires_at);
CREATE INDEX audit_actor_at_id_ix ON audit (actor, at, id);
CREATE INDEX audit_at_ix ON audit (at);
CREATE INDEX audit_event_at_id_ix ON audit (event, at, id);
CREATE INDEX audit_organisation_at_id_ix ON audit (organisation, at, id);
CREATE INDEX audit_service_at_id_ix ON audit (service, at, id);
CREATE INDEX audit_username_id_ix ON audit (username, id);
CREATE INDEX entities_entity_id_ix ON entities (entity_id);
CREATE INDEX entities_source_id_removed_in_added_in_ix ON entities (source_id, removed_in, added_in);
CREATE INDEX release_rules_service_ix ON release_rules (service);
CREATE INDEX sign_ins_begun_at_ix ON sign_ins (begun_at);
CREATE INDEX spent_challenges_forget_at_ix ON spent_challenges (forget_at);
CREATE INDEX spent_messages_forget_at_ix ON spent_messages (forget_at);
CREATE INDEX throttles_forget_at_ix ON throttles (forget_at);
CREATE INDEX throttles_subject_ix ON throttles (subject);
CREATE INDEX people_directory_id_ix ON people (directory_id);
CREATE INDEX people_expires_on_suspended_at_organisation_id_ix ON people (expires_on, suspended_at, organisation_id);
CREATE INDEX people_mail_organisation_id_ix ON people (mail, organisation_id);
CREATE INDEX people_organisation_id_search_text_ix ON people (organisation_id, search_text);
CREATE INDEX people_search_text_ix ON people (search_text);
CREATE INDEX plans_organisation_id_ix ON plans (organisation_id);
CREATE INDEX plans_state_ix ON plans (state);
CREATE INDEX role_mappings_issuer_ix ON role_mappings (issuer);
CREATE INDEX admin_sign_ins_begun_at_ix ON admin_sign_ins (begun_at);
CREATE INDEX cohort_members_cohort_id_ix ON cohort_members (cohort_id);
CREATE INDEX directory_runs_directory_id_id_ix ON directory_runs (directory_id, id);
CREATE INDEX factor_requirements_group_id_ix ON factor_requirements (group_id);
CREATE INDEX factor_requirements_organisation_id_service_ix ON factor_requirements (organisation_id, service);
CREATE INDEX factor_requirements_service_ix ON factor_requirements (service);
CREATE INDEX factors_person_id_ix ON factors (person_id);
CREATE INDEX group_bindings_group_id_ix ON group_bindings (group_id);
CREATE UNIQUE INDEX identifiers_live_ix ON identifiers (person_id, service, kind) WHERE revoked_at IS NULL;
CREATE INDEX identifiers_person_id_ix ON identifiers (person_id);
CREATE INDEX logouts_begun_at_ix ON logouts (begun_at);
CREATE INDEX logouts_person_id_ix ON logouts (person_id);
CREATE INDEX memberships_group_id_ix ON memberships (group_id);
CREATE INDEX outbox_created_at_ix ON outbox (created_at);
CREATE INDEX outbox_due_at_ix ON outbox (due_at);
CREATE INDEX outbox_person_id_ix ON outbox (person_id);
CREATE INDEX plan_rows_mark_ix ON plan_rows (mark);
CREATE INDEX plan_rows_person_id_ix ON plan_rows (person_id);
CREATE INDEX plan_rows_plan_id_action_number_ix ON plan_rows (plan_id, action, number);
CREATE INDEX scim_users_organisation_id_external_id_ix ON scim_users (organisation_id, external_id);
CREATE INDEX search_words_person_id_ix ON search_words (person_id);
CREATE INDEX sessions_person_id_ix ON sessions (person_id);
CREATE INDEX sessions_started_at_ix ON sessions (started_at);
CREATE INDEX sessions_successor_id_ix ON sessions (successor_id);
CREATE INDEX admin_sessions_administrator_id_ix ON admin_sessions (administrator_id);
CREATE INDEX admin_sessions_person_id_ix ON admin_sessions (person_id);
CREATE INDEX admin_sessions_session_index_ix ON admin_sessions (session_index);
CREATE INDEX admin_sessions_started_at_ix ON admin_sessions (started_at);
CREATE INDEX logout_parties_browser_hash_ix ON logout_parties (browser_hash);
CREATE INDEX logout_parties_logout_id_ix ON logout_parties (logout_id);
CREATE INDEX roles_role_ix ON roles (role);
CREATE INDEX session_services_name_id_ix ON session_services (name_id);
CREATE INDEX session_services_session_index_ix ON session_services (session_index);
CREATE INDEX waiting_identifiers_source_hash_ix ON waiting_identifiers (source_hash);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('people',3);
INSERT INTO "sqlite_sequence" VALUES('sessions',3);
INSERT INTO "sqlite_sequence" VALUES('factors',1);
COMMIT;
