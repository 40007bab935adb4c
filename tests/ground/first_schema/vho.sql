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
INSERT INTO "audit" VALUES(1,'2026-12-25 05:16:55.000469','document.published','(command)',NULL,NULL,NULL,NULL,'{"kind": "terms", "version": 1}');
INSERT INTO "audit" VALUES(2,'2026-12-25 05:16:55.000469','document.published','(command)',NULL,NULL,NULL,NULL,'{"kind": "privacy", "version": 1}');
INSERT INTO "audit" VALUES(3,'2026-12-25 05:16:54.000000','source.added','(command)',NULL,NULL,NULL,NULL,'{"source": "federation", "location": "/tmp/tmpluvoki_p/federation.xml", "pins": ["476fa8a2e9eeb6522a8cd901ff4b97625868038c4f4a113ecb1f4a5f9f8b6c9f"], "allow_sha1": false, "first": false, "test_only": false, "mdq": false, "categories": true}');
INSERT INTO "audit" VALUES(4,'2026-12-25 05:16:54.000000','organisation.added','(command)',NULL,NULL,'uni',NULL,'{"scope": "vho.example.org"}');
INSERT INTO "audit" VALUES(5,'2026-12-25 05:16:54.000000','person.registered','(command)',NULL,'anna','uni',NULL,'{}');
INSERT INTO "audit" VALUES(6,'2026-12-25 05:16:54.000000','person.activated','(command)',NULL,'anna','uni',NULL,'{}');
INSERT INTO "audit" VALUES(7,'2026-12-25 05:16:54.000000','terms.accepted','(command)',NULL,'anna','uni',NULL,'{"version": 1}');
INSERT INTO "audit" VALUES(8,'2026-12-25 05:16:54.000000','session.signed_in','(visitor)','192.0.2.1','anna','uni',NULL,'{}');
INSERT INTO "audit" VALUES(9,'2026-12-25 05:16:54.000000','consent.given','(visitor)','192.0.2.1','anna','uni','https://wiki.example.org/sp','{"attributes": ["eduPersonTargetedID", "eduPersonPrincipalName", "displayName", "mail"], "unticked": []}');
INSERT INTO "audit" VALUES(10,'2026-12-25 05:16:54.000000','sign_on.answered','(visitor)','192.0.2.1','anna','uni','https://wiki.example.org/sp','{"assertion_id": "_a8afec6f7249ae7f005f36dd8ec64e2e2fe59152", "identifiers": ["VYEHYORK5IKMN5MDYFGJDOTKAMY7WQOR", "anna@vho.example.org"], "attributes": ["eduPersonTargetedID", "eduPersonPrincipalName", "displayName", "mail"]}');
INSERT INTO "audit" VALUES(11,'2026-12-25 05:16:54.000000','person.registered','(command)',NULL,'bela','uni',NULL,'{}');
INSERT INTO "audit" VALUES(12,'2026-12-25 05:16:54.000000','person.activated','(command)',NULL,'bela','uni',NULL,'{}');
INSERT INTO "audit" VALUES(13,'2026-12-25 05:16:54.000000','terms.accepted','(command)',NULL,'bela','uni',NULL,'{"version": 1}');
INSERT INTO "audit" VALUES(14,'2026-12-25 05:16:54.000000','session.signed_in','(visitor)','192.0.2.1','bela','uni',NULL,'{}');
INSERT INTO "audit" VALUES(15,'2026-12-25 05:16:54.000000','consent.given','(visitor)','192.0.2.1','bela','uni','https://wiki.example.org/sp','{"attributes": ["eduPersonTargetedID", "eduPersonPrincipalName", "displayName", "mail"], "unticked": []}');
INSERT INTO "audit" VALUES(16,'2026-12-25 05:16:54.000000','sign_on.answered','(visitor)','192.0.2.1','bela','uni','https://wiki.example.org/sp','{"assertion_id": "_bcd41120314052ee673b20e9ee0b8fc411d0b2ff", "identifiers": ["TUCM7Z3LUZR4F6LSUW2QLQUUASGAA6M2", "bela@vho.example.org"], "attributes": ["eduPersonTargetedID", "eduPersonPrincipalName", "displayName", "mail"]}');
INSERT INTO "audit" VALUES(17,'2026-12-25 05:16:54.000000','person.registered','(command)',NULL,'erased','uni',NULL,'{}');
INSERT INTO "audit" VALUES(18,'2026-12-25 05:16:54.000000','person.activated','(command)',NULL,'erased','uni',NULL,'{}');
INSERT INTO "audit" VALUES(19,'2026-12-25 05:16:54.000000','terms.accepted','(command)',NULL,'erased','uni',NULL,'{"version": 1}');
INSERT INTO "audit" VALUES(20,'2026-12-25 05:16:54.000000','session.signed_in','(visitor)','192.0.2.1','erased','uni',NULL,'{}');
INSERT INTO "audit" VALUES(21,'2026-12-25 05:16:54.000000','consent.given','(visitor)','192.0.2.1','erased','uni','https://wiki.example.org/sp','{"attributes": ["eduPersonTargetedID", "eduPersonPrincipalName", "displayName", "mail"], "unticked": []}');
INSERT INTO "audit" VALUES(22,'2026-12-25 05:16:54.000000','sign_on.answered','(visitor)','192.0.2.1','erased','uni','https://wiki.example.org/sp','{"assertion_id": "_0bfe93042dfb9c78670a27e6ce8dc3a69af9e7f9", "identifiers": ["RNKZOGYHP74N2JSPFO7FXOP3XJKAZE2R", "erased@vho.example.org"], "attributes": ["eduPersonTargetedID", "eduPersonPrincipalName", "displayName", "mail"]}');
INSERT INTO "audit" VALUES(23,'2026-12-25 05:16:54.000000','factor.added','(command)',NULL,'bela','uni',NULL,'{"kind": "app"}');
INSERT INTO "audit" VALUES(24,'2026-12-25 05:16:54.000000','person.erased','(command)',NULL,'erased','uni',NULL,'{}');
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
INSERT INTO "consents" VALUES(1,'https://wiki.example.org/sp','{"eduPersonTargetedID": "021ea3a32cc4b30f039d3746823129cf7b2aa3dbf9e383a4df40070b6341ecdc", "eduPersonPrincipalName": "c6a6f2bb7590b7bdd3f9edcc0c5af782dd9991308f77255b3e304fa81e92b048", "displayName": "6fcd34f6a95fd93d544fc8c1760e598dcf7887b286e0b18121222e13541e0a4a", "mail": "a3fcc50ece078af08c7e4e37eef49fdc2f8d1ebb44cb3c749e889ef3b4cf6abe"}','["eduPersonTargetedID", "eduPersonPrincipalName", "displayName", "mail"]','[]','2026-12-25 05:16:54.000000');
INSERT INTO "consents" VALUES(2,'https://wiki.example.org/sp','{"eduPersonTargetedID": "616eda236253a3f2984a1c8297f9d73f3b40b4471b244fafb19823aefb91e33b", "eduPersonPrincipalName": "0b0ca75c0a8b6d4b09572aa65ac46778700c61dcdd80d5ed3276b8c0c79bff9b", "displayName": "45f107cfa48efba8cd3725229d6d6e0628e18556bfbfa1ce6b781cfbad621b5d", "mail": "55028f26b1bb6c9437256c872c8e44b2197cd14479147f1937c6edeeabe7cbb7"}','["eduPersonTargetedID", "eduPersonPrincipalName", "displayName", "mail"]','[]','2026-12-25 05:16:54.000000');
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
6. A bejelentkezéseket naplózzuk, hogy a visszaélések felderíthetők legyenek.','2026-12-25 05:16:55.000469');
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

Adatai helyesbítését vagy törlését az intézményétől vagy az alább megadott ügyfélszolgálattól kérheti. Törlés után csak a naplókat őrizzük meg a meghatározott ideig, valamint olyan vissza nem fejthető kódokat, amelyek megakadályozzák, hogy a felhasználónevét és az azonosítóit más kapja meg.','2026-12-25 05:16:55.000469');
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
INSERT INTO "entities" VALUES(1,152818679132990861,'https://wiki.example.org/sp',1,NULL,X'7D5A5FE93F8F21468646DAF43ECEA332654AC0F96B6681DCCE5A4C52A0EBC91E',NULL,0,'{"en": "Wiki"}','{}',NULL,'https://wiki.example.org/sp wiki','{"entity_id":"https://wiki.example.org/sp","presentation":{"names":{"en":"Wiki"},"descriptions":{},"information_urls":{},"privacy_urls":{},"organisation_names":{}},"consumers":[{"binding":"urn:oasis:names:tc:SAML:2.0:bindings:HTTP-POST","location":"https://wiki.example.org/sp/acs","response_location":null,"index":0,"is_default":null}],"keys":[{"public_key":"MIIBIjANBgkqhkiG9w0BAQEFAAOCAQ8AMIIBCgKCAQEAt5deT+ItoGpXZiIAvqNYSKJpgzihsrt6E4TYSUTzMqvl+3ip2tnHKpgWw80IJP8S/5YgAusLg53CyfFr0KhlK3H656ragTnGnkRdqDy8yodLlE1nUUTQ+uZJddg1oKQtT2ey94QRiF1rdWJj4rSOiwPWmiy3lGLnuZ4kgcj2pEymkc13zGPluhpY6vYl/q9K0oDW8A2YydK0gJeH9LO4n1befzylKSkjHFclYVwrtdDgX9gz5636kv0rWSDT89MbDxuhcwuQxafp22fk+tuN5BI1/uJN54hPYwDVDpeOfKgBxgpBaBeDvzTaHyg3vBmZZueLPWD7XfMpMoGZxbWZEQIDAQAB","certificate":"MIIC0zCCAbugAwIBAgIUeB2CSxeJpdzK04Z2b0UeQ8tXcn8wDQYJKoZIhvcNAQELBQAwEjEQMA4GA1UEAwwHc2VydmljZTAeFw0yMzEyMzEwMDAwMDBaFw00MzEyMjcwMDAwMDBaMBIxEDAOBgNVBAMMB3NlcnZpY2UwggEiMA0GCSqGSIb3DQEBAQUAA4IBDwAwggEKAoIBAQC3l15P4i2galdmIgC+o1hIommDOKGyu3oThNhJRPMyq+X7eKna2ccqmBbDzQgk/xL/liAC6wuDncLJ8WvQqGUrcfrnqtqBOcaeRF2oPLzKh0uUTWdRRND65kl12DWgpC1PZ7L3hBGIXWt1YmPitI6LA9aaLLeUYue5niSByPakTKaRzXfMY+W6Gljq9iX+r0rSgNbwDZjJ0rSAl4f0s7ifVt5/PKUpKSMcVyVhXCu10OBf2DPnrfqS/StZINPz0xsPG6FzC5DFp+nbZ+T6243kEjX+4k3niE9jANUOl458qAHGCkFoF4O/NNofKDe8GZlm54s9YPtd8ykygZnFtZkRAgMBAAGjITAfMB0GA1UdDgQWBBR8ZoVCSgU6Y5vrS5RuFigOzrlZ/TANBgkqhkiG9w0BAQsFAAOCAQEATC48Wpd7RTGH+YiYv6pYudIESPH+4rTEW/e7veFTJASfAAHAFflHUgpV4qw/zy+fIKT835/lawAnVgUCrJGrXLDyxUJsaYCmqqVWUtWFT2WkMFtFi3Xwwy5Onq4vIlQlThH6wfhG5jrB4HN7R1oGqEQClyJuTqtRq0CXFB7boeYc2xaBQg2GzkLYp+1fM+eiilqVr3dUs5CH2bCtKjHQUTqmsZp2rrFszTwvU7X/9XztPnWUI8I86wJZ+KYErIzZknrOxZ3YzsL7+X6WGqlP9XQo81g/IUppBnh6FN8eGTHkKR8LHfskYl+EuT0BFagTuQIktYYqYYZ+VZeuM/MB+A==","signs":true,"encrypts":true,"encryption_methods":[]}],"attribute_sets":[{"index":0,"is_default":null,"requested":[{"name":"urn:oid:1.3.6.1.4.1.5923.1.1.1.10","is_required":true,"values":[]},{"name":"urn:oid:1.3.6.1.4.1.5923.1.1.1.6","is_required":true,"values":[]},{"name":"urn:oid:2.16.840.1.113730.3.1.241","is_required":false,"values":[]},{"name":"urn:oid:0.9.2342.19200300.100.1.3","is_required":false,"values":[]}]}],"name_id_formats":[],"signs_requests":false,"wants_assertions_signed":false,"signing_methods":[],"digest_methods":[],"categories":[],"logout_endpoints":[],"subject_id_requirement":null,"security_contacts":[]}',NULL,NULL,NULL,NULL,NULL,NULL,NULL);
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
INSERT INTO "factors" VALUES(1,2,'app','',X'46DFBB304C7FDF6F401227E81183113D2297D08483C0B946CAAE35C22043BCB7',X'D852F3533A5C85E0B764A88AE8B920EBE0A867C98BF2BB64771C5B8B8C2A29CB8ECB26C29AE4701C5170A025F49256EE94487196D9D68BC019005F78',59939193,'[]',0,'2026-12-25 05:16:54.000000',NULL);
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
INSERT INTO "identifiers" VALUES(1,1,'https://wiki.example.org/sp','name-id','VYEHYORK5IKMN5MDYFGJDOTKAMY7WQOR',X'0E7691B98637F0832B880119EAE5F86030BCB1B6B417D28C1E9445843CBB707F','derived','2026-12-25 05:16:54.000000',NULL);
INSERT INTO "identifiers" VALUES(2,2,'https://wiki.example.org/sp','name-id','TUCM7Z3LUZR4F6LSUW2QLQUUASGAA6M2',X'B6AF5DD27305957C4B698926F4C8A4C4B7E0F0D0F4DC4DCCFCBCA62AF273B9F8','derived','2026-12-25 05:16:54.000000',NULL);
INSERT INTO "identifiers" VALUES(3,NULL,'https://wiki.example.org/sp','name-id',NULL,X'9D93C86E0348A8A02C2B573B0947EDFE76C55180BB5D629D494027C4C17DF250','derived','2026-12-25 05:16:54.000000','2026-12-25 05:16:54.000000');
CREATE TABLE instance (
	id INTEGER NOT NULL, 
	sealed_reservation_key BLOB NOT NULL, 
	created_at DATETIME NOT NULL, 
	backed_up_at DATETIME, 
	restored_at DATETIME, 
	restored_to DATETIME, 
	CONSTRAINT instance_pk PRIMARY KEY (id)
);
INSERT INTO "instance" VALUES(1,X'226B0E3FB6068FA2D958DF9F675716EF01EB64F160FC02D6844E8048FB7585788434D56E53124DABF5BE28CFF4A86C030E536E32419DA5BBA65135E0','2026-12-25 05:16:55.000469',NULL,NULL,NULL);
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
INSERT INTO "organisations" VALUES(1,'uni','Example uni',NULL,'vho.example.org',NULL,'["student", "faculty", "staff", "employee", "member", "affiliate", "alum", "library-walk-in"]','[]','[]',0,1,'none','none','none',12,12,NULL,NULL,'{}','{}',NULL,NULL,'2026-12-25 05:16:54.000000');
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
INSERT INTO "people" VALUES(1,'anna',1,'vho.example.org','Anna','Példa',NULL,NULL,'anna@example.org','operator','["affiliate"]','{}','pelda anna anna@vho.example.org anna@example.org',NULL,'2027-12-25',NULL,NULL,'2026-12-25 05:16:54.000000','$argon2id$v=19$m=8,t=1,p=1$b6uNNXGGdygTnkKMBbVXng$nPPuuCW4XOjdcbRvbfv/5AKW0t7gDl9mrEkCGyLwAbg',1,1,'2026-12-25 05:16:54.000000',X'5F764CF634B9ECEB5933DC2CEE37FD3E4A7E67B478D14F158B4ECB2C88DD55D0',1,1,'2026-12-25 05:16:54.000000','(command)','(command)',NULL,NULL,NULL,'[]',NULL,NULL,NULL,0,NULL,NULL,NULL,NULL,NULL,0);
INSERT INTO "people" VALUES(2,'bela',1,'vho.example.org','Bela','Példa',NULL,NULL,'bela@example.org','operator','["affiliate"]','{}','pelda bela bela@vho.example.org bela@example.org',NULL,'2027-12-25',NULL,NULL,'2026-12-25 05:16:54.000000','$argon2id$v=19$m=8,t=1,p=1$Y+LVDAx11QiDQbWvoPE/Xw$72TsYxOYQFbkAiuwk/6XC2JFQJtg9rbf7cCS7FXl420',1,1,'2026-12-25 05:16:54.000000',X'107D790D711279A845112EDFFDA10536227F160579B85FBAE600BED5814CC89A',2,1,'2026-12-25 05:16:54.000000','(command)','(command)',NULL,NULL,NULL,'[]',NULL,NULL,NULL,0,NULL,NULL,NULL,NULL,NULL,1);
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
INSERT INTO "recovery_codes" VALUES(2,X'B0B577DB4FB0C2D0FCD5E2A1BCC95EA2699C1559637776EC9C1A1CD67C3753DD');
INSERT INTO "recovery_codes" VALUES(2,X'2A475E8954716B0889487FE714105679A958D6B422678012BF74922D1F298013');
INSERT INTO "recovery_codes" VALUES(2,X'6B2ED7687CAA0F2A25210A1362FE672DFD375AA6BE4EEF8F5F92DAC4427F5C62');
INSERT INTO "recovery_codes" VALUES(2,X'7B5B727ABB8F86778DD9F3EA852A19CB4B6CAE74BD8D17DF7CEB7487C5274382');
INSERT INTO "recovery_codes" VALUES(2,X'EA87A16C97A8C11C86917772308B2A42808D5A17E9DA4FB103E18CD01BDEF9F4');
INSERT INTO "recovery_codes" VALUES(2,X'62F18A5B356F049978172FC2F3769C1F4785455947A4880FC21973E33659A05F');
INSERT INTO "recovery_codes" VALUES(2,X'E038F9C0BE2467F5F6652231371EFBCE8F670AF86F02155829FBB53A97E3A037');
INSERT INTO "recovery_codes" VALUES(2,X'D5BB3EBD21FE20EFA643B1D5DBFC83E5CC06C061E494EC1BCDE6CA97504DD55C');
INSERT INTO "recovery_codes" VALUES(2,X'65A46311B4C364D4048AF1C177D6ED4715734820D048FF65A9604B8C49EAC43A');
INSERT INTO "recovery_codes" VALUES(2,X'9DB547B26260740F76DA02DD9A3C6B3D8D7CC4D3DB1B0E285BE38865202B7297');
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
INSERT INTO "saml_keys" VALUES(1,'signing','current',X'A1808675C1D201DE6FFDED87FE94C382633BF97493FACAC646F315931BCB2F94AA12A661EFC245483A69BA6AC996343CC72303C744BE96E0BA60B7E2C75042202F768038BDE4B15AB8AD213677AB6F6AF2D27B6592AED17C72B5994E1D58607BF17821358191BC1D4B7CBA38A87DEDA918E419506E52C23E3BC1E553D16E8E00476CFE31F574CD87CD1E6330FE61789913C1B0A8CD96958AD593ACF09A1CD28B9575767D43093BCB2B24F7584E9BB25034D5B82F725FFD0A1BD02F5CAD637A6640274ABE9E6BF3291D1B009C3F7504C063600A5389B181036650ECB5402582B8760C777EBFB65DCDD50440285D4E1961CE682777CFB656657611F4A7405EB0573E5395A12F6A0F183381081F63177465FE026033A8CCA5ACD133613CF739D46452BC5B0B574BEBF5F5150579E8FC56A8FD0E171D55384EB901F056A715D9682CC6B240E08F0C1B1397C610DA2E7D12EEFFCBC017180F65839EFED63A38062AA6560932E578979EA848F84C9462EE014D6C4DBA4B29E8291C771784F7B91EB09D198395B5534C743E5D82BD7420D7D6CCBAF0164CB6FE72095F6EA06670CD99F8F406CD212A9E3ED8B6CBAA32F9738C3F9B3218EA0E6ADD2C4E10A932B118BF21152898F4D0860A9744C7B47CD3DE8D98EC0371593079CE8A69A989C37BFE876DD9050F3080D3926C41A0552C210BA3E1726101A362C89A8AE5365C34194B9B48B3E1B6A5C912FFF49C3E045899FBCED09203CAE251F83511A830672EB9F9AAE0F8E607194A184F510ED1CAFD3936BBD9C08755256912F805E8E36E8A9DBF0889942EDD86B8D4F3F300A9BFD80447FFDF3A9098E1A1EB3089925533F9FAF99ED7D68893AA6DD6A78F9EE0C2554C692112A81EA59024430358886A54A42FF97EBB5025B83070F90485878346203D751EB6808ED498F5F1D8F10245EC90B1025A873ED10170439C94F6A82399165594DFDC2C146AA28270C23A4305EDBD19153E336D362C6106FE4B738AADE173F325424682F866F0EDF6E86B6605E31F71AFB43400F0B7FD4776B304204983C343247ED997E2575D7FEBB22F0EBD8CF5270A58DB9F7DF98290B2E7EC73466CABD4C23471193F43ACB8ECC7DFE696D380951E88EC8BBF81A0C2BA5C7363F66A938543EBEE5C3714712F24CDF657EEC147359FD8D1D8A80B598A8E58B5BA0FEF8B2466079C9391BD08B087E10C00C37D1FFC550DC8C4411C842A5042336E8259CCF56806B7D9079219BB03B63B4E44C11ECDBAD32406978B77A763583FD9B7F95CE2AF927000B969707D98C5C5F82499309C26EDFCEBC8B2090015A17337E70F1AE537A0B9980798213615A7614564015E834CCAAFD33771AC2775DA03168CA8456506F9BF4E0A91B870046A292B42403451AA4554AE62B7EB2E802D483E8E2520D27E51DA27F504FC6AE796588604FE0488D47335DC9000142F3E94A0DE5322C6A50FC9D14A4B1E6A5D3D20EA4D118905379C8E2A87984BBE25DEEB9C3E56D869B5F86D821EEA4B05D6C2BE072D5103526A19F10D0EFE7B416EDB1FAA6807C9BF2AA8E85B49FC77281C0F8F06B08F5C476C383FA2D9B346F9C58231D4146D94F5853A8EC64C44287C5D6D9281B9CF8EA7E0A0519C20B5752DA1AC59848879096110355BD1BE66B14CC95E02A075E92D6B1E2B3A8A3F7C7C15DA61471527ED15BCE30576B065823A9601B216FD720C32C8EA346560A2F24C7E8325C46331BD358A6123FF0BFAE7F408E626B6FBF1DFF1D5AB2D',X'308202DB308201C3A003020102021435C5DD4DA79B6B058A15DEA138D3153091C40FDE300D06092A864886F70D01010B050030163114301206035504030C0B76686F207369676E696E67301E170D3233313233313030303030305A170D3433313232373030303030305A30163114301206035504030C0B76686F207369676E696E6730820122300D06092A864886F70D01010105000382010F003082010A0282010100B47FF9737BB02292C0F865519B09E8457B0A61CA5D39EBA688974115696EDD82F7729CDDA3F14A0CC1DC11F767EB8C45339241CA1217AA794902DAB39F4475B08B76BE73E7278A6521D8FC39ACC5CC8DD2CB6BE2C57D335D9FF52157891BE068D5C8F1BFC2B2188A18FCD46E156689C23A32EBBC60362B48C531365C5B2964451C31C5C94E254848F793D3AB802E33088FC17B6C5372B293E5BE6D8E4B092116347404FFF00DE41D6875AC90D933C711E048D97F06A2425367FBDD773B1174359BA56D8D265ADC47611C0A0E99D9D21BA4E59235E6BBF891468B73CBF68A327631C78E6BBC58085575C9F4DCC2F0CDC4932C90365977FE90D935B991DB2AFC7F0203010001A321301F301D0603551D0E04160414EEE021E94851518C38CE66830442D46452157ED4300D06092A864886F70D01010B0500038201010066503CE18DDA0D4860E903BC82A3E85EA9DAFEE4B944973F014C2F4765877E6F32317A6275A163E1484E82ABA0F6829BD21B1BBB10E5AFD37C4E1C2F5169CFCE73369EC29DE2D4A8878EA1BAE35138A4CD2F608263AC5463484C1D1CD8E9DC4141539D77F2ECD6F8E180074C923CBB7E4ABE4E559C89ABF52E576BC293FFF92B9085D748EDDC7C107F787D09066371AC372002C2B5A17950AFA712142EF7513D221192AE84298859A4F0D35A6AD235E1D8E11F36C6C23E81FB9BF81F0DC0E362EEE0697CF90EFA02A4FE3DF143639B3D93A497C0A547930F6A311F2381C79D6CF3D2B92AD2E93268C5BB96C143D8775727A85C0BFB98813DF4331A1B550A8F1B','2026-12-25 05:16:55.000469');
INSERT INTO "saml_keys" VALUES(2,'encryption','current',X'1E6AC87580D11A37026B50B82C530B99ED69AF7909D7226BBA32600CD61E623024A8C4FF9F6E3443E94A045C36935955D65548271A9134D7A9E11EA008BA8C89C3A0795D11CB6B52C15D58E81C13582565A9437C80F69E424283C6A1F4D94C404C4D18CCF253360749FDEC01F0137042D81FD128B7B151DBF3CDBFF38D1A9C18992BB4B445DA599BE02FBDFB51DC5D343478495ED9356C311F2C4C20557D304D3D74CBB81509790030E85B08097D13D89B1119B2640A1A91EBF5560BBB20DF9657D3F5CA0A54C8E420BCF64D4610CDFA622E7CB15677D3C5730E739617957D9EC64FEC57247CB468B73A7880F263C650BBAA4907D8B6BF7D231C6AA01E4A8F1E1EB3C04814EFB1064EBBC1A15F620ECD7B619DFD6F4C13CAD99A3B56CF1D5C48FD9A41FBAE088FB07C7324B911544420EB81D39682652230B783ECB4ACB58D68ED74B1B386F9FDA29DAECC6B90BAEFD99CD63FA8025765B52BFECDF983DB716339BA7EBAFEEA7EC922A5437C3A0F20E046D781C0D336DC82F3213BF0073599073C58CC22DA0B94D69B9EC1D19B637599E4EBA9253679476B24D64ECF6D2ADE8F2773351A982A3C0DEAF15AA6DDF1BEA887EBDBD4F1B8A184AF11622D267CABA594911E31D03DCAACF35E1E9C95D711BD7FE0ACCF4B8839876CFA7BCCD9D7A2DB48F468352673FB903E902D16951E07B1C25842D300D1125A506CA5C1624B5F7F0F6EBA80A9E3E2D95421ED9DBF8D20C1881CA58E1E7EBEECD811BA41BAD24A05D4A3EB43164DCB89CA76B57E304A5A6B61B979E1765D65DBD94B0FE73CE2C69B4293CC9042DFF18667A94CB8C58DE0B4A846B468AF32BA300A75B3F15D6CEC8C3670158566C461542216D4490854255E670A931C9D0DC40431288A71D011C2644A94ACE6AAA8A1BC30EEB7A89BE291F55A10626569CC0FA0BD18D3F1D32A0928DFACC9D29C6D8F9F4A105B6A71A4B5708CA9A409D189FBDEABE9FBB49DCADCC21C9517687FCD1B7D93C5C0A7A1669A8563230ECDFD3C52352680174D2F229ABB8B096FE81AAB6A2DE40CADC2BC8574A835987A05E07FE24B3127BDE8B393581DD1A5C03D10974BA7BA46E4E7CB837E013D69B7AC30F839BFC7FEBA15AFB28D6EFF7F53881CBB910426814E1066F59FF4C40E5172787AA5F78D9FBF0F486BB4152F007759FBD64F4FA6FB13435A4FC9ABEECF464E9FA0F8CEB15F8241A778AE79B235A17D3C0F07373AB7FBCBAC0BF493BBBB5FA0E67C636F7FDF109AB69FB8DE63D0C7D00D0BD5C5A7D6E881C28788723B7DAABB239D601C1899E23968A133E15A44813153877FC2014B8DDE207C3E704576FCE8454F27D62D947D2C85377AD6939FE7A94A49BC444ADABF17FC9F74A9F8166038A8FDEE7F82805E34F388874A9B41CC0FF67EEE3138F64005782996F178708CACFEDFF9B83FE563A579FA1660CA35BFB2A5A724815A87F1260BB49A7282EAE73DB7B214D66079B58F2EF45E8FF8DC8DFB714C2A56CE1F2DF2F2E711E31125299D6BEB6D03092FB4BD2029635B80B454DFE18D53E98F1314D628D58703C9DD8B17A7CEC306AE0AB511EC7CBD8084B13431C223868D9CB79B1F6C88A4A5FD58948EAEE15E3061D0A5298D3C25046BC268024E941AE1170D45B9A8590854B158730E2AED297B74AABE673D98DA806C174BFA897ABD869DDA0B8546E491ED850012BBAE2E6F0663784E4E755C76E62BEE39B6C873BB97482D6720D3D9EDB6B7EC1EA56677895DE069FE4FEE3554',X'308202E1308201C9A003020102021437C41CBC971AFD6A9679D1EAF0AE1CB286418267300D06092A864886F70D01010B050030193117301506035504030C0E76686F20656E6372797074696F6E301E170D3233313233313030303030305A170D3433313232373030303030305A30193117301506035504030C0E76686F20656E6372797074696F6E30820122300D06092A864886F70D01010105000382010F003082010A0282010100B754AC169A2494D1E15CBD6E1C0A98706CB205D2AE9BEAEF706DE30C1F079AEEA83DFC8FE26710F0CD39656C65DA200AB7D31200BCD51A7780BF85C3C852F3AC8B4A771FDB905985AB716282FBB947D5E984F47EE31445A0B7DF9394BB842CB4556D96286BFE54D7B4786E9C7A8E3AECCFFA0CAE667F52B1F45C587C4FE79E09EF18B7EBAC92E2518B8B72455D6BCB01206CFBBFFCF4D5CDB9EF0A461CC3CE4BDAE4EFE18A6E4B496CB3FB6993804CADA1B3FB980592C0ADC63B49F9EEF73D59C733B98AA29A6B63938EEA0D296D787D324E63AF183740509A8757918E8741654B0D8A6F0AE2B588073DF36831C5AC7022AC028CD29025B0DBD2B753AC8DD6910203010001A321301F301D0603551D0E04160414E775C1719C55F4E004CD09D03B80EAC4EFE0F167300D06092A864886F70D01010B050003820101005FF5DBE2807CCF90A5FD07734C797CEA853E168AEEAB02AADD0BB4E09CE3D885F71E8846379C396451858D763F983A7AD4EF512CEFE87F30D090D9DD14388CBE833F46CF64B39350777DF0DFE69AEC3DB48FBA74AC4E531618EE0F6E4EEFAA7BFA969C25A1CD42A78EB5DB89549C893B6A3CD66EB7995A0F92EFE0CAC50A218BC6C36A118858D72455CCFE86C5BE63400F344B4E9F6DB16B7364C05D54F1735E7FF3FBA4E329BC91DAB832FF46738FD16357CDF45AEF345F84EB295D839205DC7E379A2E79A0D7A21874A9D31532161B784B53C02EDEE82CCE4D24B6D0C99F5D1515345BF8B0A0F373E64A344F74E25D1221542C4076B4BA9265E166F06173BF','2026-12-25 05:16:55.000469');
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
CREATE TABLE session_services (
	session_id INTEGER NOT NULL, 
	service TEXT NOT NULL, 
	name_id_format TEXT NOT NULL, 
	name_id TEXT NOT NULL, 
	session_index TEXT NOT NULL, 
	CONSTRAINT session_services_pk PRIMARY KEY (session_id, service, name_id_format), 
	CONSTRAINT session_services_session_id_fk FOREIGN KEY(session_id) REFERENCES sessions (id) ON DELETE CASCADE
);
INSERT INTO "session_services" VALUES(1,'https://wiki.example.org/sp','urn:oasis:names:tc:SAML:2.0:nameid-format:persistent','VYEHYORK5IKMN5MDYFGJDOTKAMY7WQOR','_51ea08e6ae30f2363fa24abf066de4f4bc20b262');
INSERT INTO "session_services" VALUES(2,'https://wiki.example.org/sp','urn:oasis:names:tc:SAML:2.0:nameid-format:persistent','TUCM7Z3LUZR4F6LSUW2QLQUUASGAA6M2','_5f836b7f56fe35c1ce57e23e3bba82ee7e766826');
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
INSERT INTO "sessions" VALUES(1,X'0F9A3746DD44957497BBD8753FF6FC15DEDE2268C13BF8AEA0CD99B4C8570B31',1,1,'2026-12-25 05:16:54.000000','2026-12-25 05:16:54.000000',NULL,'2026-12-25 05:16:54.000000','192.0.2.1','python-requests/2.34.2',NULL);
INSERT INTO "sessions" VALUES(2,X'9B877144632B0C3D947BD05252010CDDC335271743122F2E64B7C0433AFA2D2C',2,1,'2026-12-25 05:16:54.000000','2026-12-25 05:16:54.000000',NULL,'2026-12-25 05:16:54.000000','192.0.2.1','python-requests/2.34.2',NULL);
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
INSERT INTO "sign_ins" VALUES(X'4B1EE540BAA48514BF0EA760DFC313BFEEEDB9A8CDED09EC38FCA49B0F8DF0B1','https://wiki.example.org/sp',NULL,NULL,0,NULL,1,'2026-12-25 05:16:54.000000');
INSERT INTO "sign_ins" VALUES(X'8100796BFA8563ADC11362F876E1371C562E3BAF31CA231E5533D2D29013BEB1','https://wiki.example.org/sp',NULL,NULL,0,NULL,1,'2026-12-25 05:16:54.000000');
INSERT INTO "sign_ins" VALUES(X'4C1BF4F89B64F682804E248E32DB9E3413F54B7A3851F1F10B2AF4F3F50A8219','https://wiki.example.org/sp',NULL,NULL,0,NULL,1,'2026-12-25 05:16:54.000000');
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
INSERT INTO "sources" VALUES(152818679132990861,'federation',1,'/tmp/tmpluvoki_p/federation.xml',0,0,1,'["-----BEGIN CERTIFICATE-----\nMIIC2TCCAcGgAwIBAgIUO+74VRITYBg+1HL3zB/saOctsqkwDQYJKoZIhvcNAQEL\nBQAwFTETMBEGA1UEAwwKZmVkZXJhdGlvbjAeFw0yMzEyMzEwMDAwMDBaFw00MzEy\nMjcwMDAwMDBaMBUxEzARBgNVBAMMCmZlZGVyYXRpb24wggEiMA0GCSqGSIb3DQEB\nAQUAA4IBDwAwggEKAoIBAQCqgZ7dv3AsV4RnWNhUf44fxdu6ra8/rEo/km46dShl\nHc+ISgezOq5hPaHu0WjMpr6n6rbEwQ0e9G1c0wggmMb/vrck8iYnqHqDhE+pr1x5\nq48rLp8hAGlHzwKn0oQL9rAC9tPNMkQijjHJU2jjNBAxYJjLdvaCTLCWMHCv7H1q\nYV1G2GNp67D+GqU7zTrGmxMpchgKkN+XrhpV3Egi/TznLsFJPgteDQj6ZzH8kzMh\nezCYmK+vxxjR38QdM5mcN0fFhvQnT4FdLwtSC8P397UfvQwajkASbdLTAyHQOYOF\nfbPvSfXZblwGT4uwPxd/KD0aFK5vC9VjbOBSRxlT2x/vAgMBAAGjITAfMB0GA1Ud\nDgQWBBQYxqq8s6eDT3tSnXBxDxNKoFYp/TANBgkqhkiG9w0BAQsFAAOCAQEABQO/\nIswdoEeXaoM+3k7UDe2yCkFh4nCxSbwub6h0GWd//h+AT2uwXN8agHhXgdtREYJ/\n/T3m4kEQ8sgEu5mDTnxlXbXhzLwbxVAR9Tabbch5nJzakjiAkVrGaQ4wrQdtYKLs\ndxg9afBLfhHOewIcZ2fbMUUgZ2SI/50NVzaMR6P6FlbSp4hHB4yCk9HuWZSMUECN\noKep6Ah5GiekYZ45XKtt1d51plEoVzXPf+l6QhTnfoj7lcaAWjnZ4jSXDhdm2GYV\n3dyBB8whDZ/8SD5hoWnuP4YLopLi4+i3vG62aU7ilvXVLUYLIqDAUMPMji1WuID3\nb+C3AVI0avBvbX2xyg==\n-----END CERTIFICATE-----\n"]','[]',0,0,1,'-----BEGIN CERTIFICATE-----
MIIC2TCCAcGgAwIBAgIUO+74VRITYBg+1HL3zB/saOctsqkwDQYJKoZIhvcNAQEL
BQAwFTETMBEGA1UEAwwKZmVkZXJhdGlvbjAeFw0yMzEyMzEwMDAwMDBaFw00MzEy
MjcwMDAwMDBaMBUxEzARBgNVBAMMCmZlZGVyYXRpb24wggEiMA0GCSqGSIb3DQEB
AQUAA4IBDwAwggEKAoIBAQCqgZ7dv3AsV4RnWNhUf44fxdu6ra8/rEo/km46dShl
Hc+ISgezOq5hPaHu0WjMpr6n6rbEwQ0e9G1c0wggmMb/vrck8iYnqHqDhE+pr1x5
q48rLp8hAGlHzwKn0oQL9rAC9tPNMkQijjHJU2jjNBAxYJjLdvaCTLCWMHCv7H1q
YV1G2GNp67D+GqU7zTrGmxMpchgKkN+XrhpV3Egi/TznLsFJPgteDQj6ZzH8kzMh
ezCYmK+vxxjR38QdM5mcN0fFhvQnT4FdLwtSC8P397UfvQwajkASbdLTAyHQOYOF
fbPvSfXZblwGT4uwPxd/KD0aFK5vC9VjbOBSRxlT2x/vAgMBAAGjITAfMB0GA1Ud
DgQWBBQYxqq8s6eDT3tSnXBxDxNKoFYp/TANBgkqhkiG9w0BAQsFAAOCAQEABQO/
IswdoEeXaoM+3k7UDe2yCkFh4nCxSbwub6h0GWd//h+AT2uwXN8agHhXgdtREYJ/
/T3m4kEQ8sgEu5mDTnxlXbXhzLwbxVAR9Tabbch5nJzakjiAkVrGaQ4wrQdtYKLs
dxg9afBLfhHOewIcZ2fbMUUgZ2SI/50NVzaMR6P6FlbSp4hHB4yCk9HuWZSMUECN
oKep6Ah5GiekYZ45XKtt1d51plEoVzXPf+l6QhTnfoj7lcaAWjnZ4jSXDhdm2GYV
3dyBB8whDZ/8SD5hoWnuP4YLopLi4+i3vG62aU7ilvXVLUYLIqDAUMPMji1WuID3
b+C3AVI0avBvbX2xyg==
-----END CERTIFICATE-----
',0,'2026-12-25 05:16:54.000000','2026-12-28 05:16:54.000000',NULL,NULL,NULL,1,1,0,'2026-12-25 05:16:54.000000','2026-12-25 06:16:54.000000',NULL,0,NULL,NULL,'{}');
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
INSERT INTO "throttles" VALUES(X'39947005183E145E7C014DC5585A8973AFBA5B2005D756D73FF20B768812ECDD',X'C98251A5B63DFD2524CC06A4C55FA9DEE876979DC62C8239F6DAFA02C468B1BA',0,'2026-12-25 05:16:54.000000','2027-01-24 05:16:54.000000','2027-01-24 05:16:54.000000');
INSERT INTO "throttles" VALUES(X'4C7803CC4D7380FE534ADD61633D3CEC0086D414ED6FDB121757D329E5BACF9F',X'C98251A5B63DFD2524CC06A4C55FA9DEE876979DC62C8239F6DAFA02C468B1BA',0,'2026-12-25 05:16:54.000000','2026-12-24 05:16:54.000000','2026-12-25 05:26:54.000000');
INSERT INTO "throttles" VALUES(X'4F0E148E7809029ED78B277FCBD5CAF46E9B181457DD80F2A4E3C973D73BA33C',NULL,0,'2026-12-25 05:16:54.000000','2026-12-24 05:16:54.000000','2026-12-25 05:16:59.000000');
INSERT INTO "throttles" VALUES(X'15BD13AE7C8D0937FB4B2FEC630AF8D525B92DB8B306D063967C5B0F2FD96D50',X'C98251A5B63DFD2524CC06A4C55FA9DEE876979DC62C8239F6DAFA02C468B1BA',0,'2026-12-24 05:16:54.000000','2027-12-25 05:16:54.000000','2027-12-25 05:16:54.000000');
INSERT INTO "throttles" VALUES(X'B025F7C2C8665711800006A4BC4E7FD92C99EC1E4B93AF152AC951E1FBE68E5D',X'79A9DFC39E966E0CF5AC11630462C4530684FEAD7FB7A07C60D283F023373FBF',0,'2026-12-25 05:16:54.000000','2027-01-24 05:16:54.000000','2027-01-24 05:16:54.000000');
INSERT INTO "throttles" VALUES(X'02F01BCC601CD3B2199529CB0310A6F06E01153C4787A1E6CC1805B9691280A8',X'79A9DFC39E966E0CF5AC11630462C4530684FEAD7FB7A07C60D283F023373FBF',0,'2026-12-25 05:16:54.000000','2026-12-24 05:16:54.000000','2026-12-25 05:26:54.000000');
INSERT INTO "throttles" VALUES(X'AC5978BA9847AFE26B24D8F66E060979A2E57659BCAC1ED34E898BD391C7A942',X'79A9DFC39E966E0CF5AC11630462C4530684FEAD7FB7A07C60D283F023373FBF',0,'2026-12-24 05:16:54.000000','2027-12-25 05:16:54.000000','2027-12-25 05:16:54.000000');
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
INSERT INTO "username_reservations" VALUES(X'4F688E2AC478B0EC4BBFA4DFA48F75C16B692ED2F74B3C0BC460866E36E4795C');
INSERT INTO "username_reservations" VALUES(X'22784C03DF703E45A87CC4B4585A39CF2B542E740706D2B605DA26C6026E0396');
INSERT INTO "username_reservations" VALUES(X'4AD02B5511508A463933C453B90A0C76C6FF37362EB316ECFDB6F32C1FDC20C3');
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
CREATE INDEX people_expires_on_ix ON people (expires_on);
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
