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
INSERT INTO "audit" VALUES(1,'2026-12-25 08:23:51.905799','document.published','(command)',NULL,NULL,NULL,NULL,'{"kind": "terms", "version": 1}');
INSERT INTO "audit" VALUES(2,'2026-12-25 08:23:51.905799','document.published','(command)',NULL,NULL,NULL,NULL,'{"kind": "privacy", "version": 1}');
INSERT INTO "audit" VALUES(3,'2026-12-25 08:23:51.000000','source.added','(command)',NULL,NULL,NULL,NULL,'{"source": "federation", "location": "/tmp/tmpnavxvulg/federation.xml", "pins": ["d29bfe6a87894b7c2a623fa24c6b16f8cad0ef7856e52b080386796c5039fdf7"], "allow_sha1": false, "first": false, "test_only": false, "mdq": false, "categories": true}');
INSERT INTO "audit" VALUES(4,'2026-12-25 08:23:51.000000','organisation.added','(command)',NULL,NULL,'uni',NULL,'{"scope": "vho.example.org"}');
INSERT INTO "audit" VALUES(5,'2026-12-25 08:23:51.000000','person.registered','(command)',NULL,'anna','uni',NULL,'{}');
INSERT INTO "audit" VALUES(6,'2026-12-25 08:23:51.000000','person.activated','(command)',NULL,'anna','uni',NULL,'{}');
INSERT INTO "audit" VALUES(7,'2026-12-25 08:23:51.000000','terms.accepted','(command)',NULL,'anna','uni',NULL,'{"version": 1}');
INSERT INTO "audit" VALUES(8,'2026-12-25 08:23:51.000000','session.signed_in','(visitor)','192.0.2.1','anna','uni',NULL,'{}');
INSERT INTO "audit" VALUES(9,'2026-12-25 08:23:51.000000','consent.given','(visitor)','192.0.2.1','anna','uni','https://wiki.example.org/sp','{"attributes": ["eduPersonTargetedID", "eduPersonPrincipalName", "displayName", "mail"], "unticked": []}');
INSERT INTO "audit" VALUES(10,'2026-12-25 08:23:51.000000','sign_on.answered','(visitor)','192.0.2.1','anna','uni','https://wiki.example.org/sp','{"assertion_id": "_0e7476dae86b6cff9cf3fc0d6870228bdd87fd27", "identifiers": ["MG7OMD7DKUZUOZWX4QXRHFINWYIUZIN7", "anna@vho.example.org"], "attributes": ["eduPersonTargetedID", "eduPersonPrincipalName", "displayName", "mail"]}');
INSERT INTO "audit" VALUES(11,'2026-12-25 08:23:51.000000','person.registered','(command)',NULL,'bela','uni',NULL,'{}');
INSERT INTO "audit" VALUES(12,'2026-12-25 08:23:51.000000','person.activated','(command)',NULL,'bela','uni',NULL,'{}');
INSERT INTO "audit" VALUES(13,'2026-12-25 08:23:51.000000','terms.accepted','(command)',NULL,'bela','uni',NULL,'{"version": 1}');
INSERT INTO "audit" VALUES(14,'2026-12-25 08:23:51.000000','session.signed_in','(visitor)','192.0.2.1','bela','uni',NULL,'{}');
INSERT INTO "audit" VALUES(15,'2026-12-25 08:23:51.000000','consent.given','(visitor)','192.0.2.1','bela','uni','https://wiki.example.org/sp','{"attributes": ["eduPersonTargetedID", "eduPersonPrincipalName", "displayName", "mail"], "unticked": []}');
INSERT INTO "audit" VALUES(16,'2026-12-25 08:23:51.000000','sign_on.answered','(visitor)','192.0.2.1','bela','uni','https://wiki.example.org/sp','{"assertion_id": "_5168d83556c5baf3def4dfcfa609c751004532e5", "identifiers": ["B4UE4BZ7WE66PFNJLAQBONKT24WHCTYO", "bela@vho.example.org"], "attributes": ["eduPersonTargetedID", "eduPersonPrincipalName", "displayName", "mail"]}');
INSERT INTO "audit" VALUES(17,'2026-12-25 08:23:51.000000','person.registered','(command)',NULL,'erased','uni',NULL,'{}');
INSERT INTO "audit" VALUES(18,'2026-12-25 08:23:51.000000','person.activated','(command)',NULL,'erased','uni',NULL,'{}');
INSERT INTO "audit" VALUES(19,'2026-12-25 08:23:51.000000','terms.accepted','(command)',NULL,'erased','uni',NULL,'{"version": 1}');
INSERT INTO "audit" VALUES(20,'2026-12-25 08:23:51.000000','session.signed_in','(visitor)','192.0.2.1','erased','uni',NULL,'{}');
INSERT INTO "audit" VALUES(21,'2026-12-25 08:23:51.000000','consent.given','(visitor)','192.0.2.1','erased','uni','https://wiki.example.org/sp','{"attributes": ["eduPersonTargetedID", "eduPersonPrincipalName", "displayName", "mail"], "unticked": []}');
INSERT INTO "audit" VALUES(22,'2026-12-25 08:23:51.000000','sign_on.answered','(visitor)','192.0.2.1','erased','uni','https://wiki.example.org/sp','{"assertion_id": "_31984de2770c2633dcc0dcc72303c63f7ac78cb3", "identifiers": ["3JYUYDG6JZF23A7JAGVVEVCCFFZRHSZM", "erased@vho.example.org"], "attributes": ["eduPersonTargetedID", "eduPersonPrincipalName", "displayName", "mail"]}');
INSERT INTO "audit" VALUES(23,'2026-12-25 08:23:51.000000','factor.added','(command)',NULL,'bela','uni',NULL,'{"kind": "app"}');
INSERT INTO "audit" VALUES(24,'2026-12-25 08:23:51.000000','person.erased','(command)',NULL,'erased','uni',NULL,'{}');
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
INSERT INTO "consents" VALUES(1,'https://wiki.example.org/sp','{"eduPersonTargetedID": "9cea25b59caa785229cacd90f64f7163e86220e12d4f2ea2ee37fa7a36bb578d", "eduPersonPrincipalName": "05002eb6ff2f62ebed67d35294937dcd69577d013507673d542493975ba0f0f2", "displayName": "ac1781de38b15c0334134b9ef7e8622b64a3ab60c04ade7c12a82bd2af1add0f", "mail": "5955229fda31bc109ac37abc3d43720f8270c60de075c5c5bbe049a4d1149356"}','["eduPersonTargetedID", "eduPersonPrincipalName", "displayName", "mail"]','[]','2026-12-25 08:23:51.000000');
INSERT INTO "consents" VALUES(2,'https://wiki.example.org/sp','{"eduPersonTargetedID": "5f35409d4d94a355fc6367bbd6ebe224ed7953a7380b3cdbd7a220a2010fb211", "eduPersonPrincipalName": "dda14a8b12154507ea58616a0280b8420ab60b93c85fa6f263376ab004332b5a", "displayName": "47a47227d2a976b83fb84f465a728742ecafcb67ff7d96ec2f2101e84fbffc7d", "mail": "a8b003c4ecbffb44a0d52baecb98737fd38144afea9f5e35443983156866050d"}','["eduPersonTargetedID", "eduPersonPrincipalName", "displayName", "mail"]','[]','2026-12-25 08:23:51.000000');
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
6. A bejelentkezéseket naplózzuk, hogy a visszaélések felderíthetők legyenek.','2026-12-25 08:23:51.905799');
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

Adatai helyesbítését vagy törlését az intézményétől vagy az alább megadott ügyfélszolgálattól kérheti. Törlés után csak a naplókat őrizzük meg a meghatározott ideig, valamint olyan vissza nem fejthető kódokat, amelyek megakadályozzák, hogy a felhasználónevét és az azonosítóit más kapja meg.','2026-12-25 08:23:51.905799');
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
INSERT INTO "entities" VALUES(1,68991697337793234,'https://wiki.example.org/sp',1,NULL,X'68D460B39F12DE3C9E79EC67A35F687240BE29329B60A5899DB5A754C4F73D51',NULL,0,'{"en": "Wiki"}','{}',NULL,'https://wiki.example.org/sp wiki','{"entity_id":"https://wiki.example.org/sp","presentation":{"names":{"en":"Wiki"},"descriptions":{},"information_urls":{},"privacy_urls":{},"organisation_names":{}},"consumers":[{"binding":"urn:oasis:names:tc:SAML:2.0:bindings:HTTP-POST","location":"https://wiki.example.org/sp/acs","response_location":null,"index":0,"is_default":null}],"keys":[{"public_key":"MIIBIjANBgkqhkiG9w0BAQEFAAOCAQ8AMIIBCgKCAQEArY6kuiIjI8hV+VEvzzfMHA74qnwp+MqJ4TI21JTqK6fOFLOS74npOtpsqtHLm6FezThxVA6Tprb+Hp9TYDW02NgugmBR79+vgG3X/s5i9knkZSphigtPkdergTrNUBKjWgBDcWqsvJd5RhlTV21ZFS3LKWbuuIM8bx16ALJa7JXcRTYuIO/zKQ3x+7CBEWFszRCLHr13BQE0QAGa5EuVshzuBQJc7TubLIwGxCcB37LrUIiwTDsvu8eFmYOwN4KDlJsYmjswzM6XRV02CJfIx8/HyROZ3roqZ3yx58T+2EkOhie5dzsFrK/RMpJlpsKphIeiQMqiQNOKp1X2KO0NbwIDAQAB","certificate":"MIIC0zCCAbugAwIBAgIUMyG1PQZ9B044koHcZJVRPfeXsswwDQYJKoZIhvcNAQELBQAwEjEQMA4GA1UEAwwHc2VydmljZTAeFw0yMzEyMzEwMDAwMDBaFw00MzEyMjcwMDAwMDBaMBIxEDAOBgNVBAMMB3NlcnZpY2UwggEiMA0GCSqGSIb3DQEBAQUAA4IBDwAwggEKAoIBAQCtjqS6IiMjyFX5US/PN8wcDviqfCn4yonhMjbUlOorp84Us5Lviek62myq0cuboV7NOHFUDpOmtv4en1NgNbTY2C6CYFHv36+Abdf+zmL2SeRlKmGKC0+R16uBOs1QEqNaAENxaqy8l3lGGVNXbVkVLcspZu64gzxvHXoAslrsldxFNi4g7/MpDfH7sIERYWzNEIsevXcFATRAAZrkS5WyHO4FAlztO5ssjAbEJwHfsutQiLBMOy+7x4WZg7A3goOUmxiaOzDMzpdFXTYIl8jHz8fJE5neuipnfLHnxP7YSQ6GJ7l3OwWsr9EykmWmwqmEh6JAyqJA04qnVfYo7Q1vAgMBAAGjITAfMB0GA1UdDgQWBBSS5CPnzgt1xH4EeK+yhBuBoE8RozANBgkqhkiG9w0BAQsFAAOCAQEAo+kUybbDBY7bxM68h6X4xqX+mvvdHUVTWaMypxSelqKdWlr6nUE3gyUPopXhCZ5I/tOnn87awzOpL8xOsiPsG5UqaZxsUrHMoAgWOz68+OY0X2fQhpE6PVLrFj7M5KcfIvfYbXtH9Fg0yEjSmKPSEewPDI3KgX8NRCqvDUF5i/FR98bTHcq8HpuVFau8lZWRiyPLXWgf0EGzDwbGeQJQLpmzuH6bHh8c6lT2eUNB+hcOC2AxRvlcGRpE6MTDnebhWs9VP4kpgCPqf7vPb2oQ3VV7EXiTbIXV/hvwsWGSOrYeQzY7hn+DLNwR0TLK15aeztJ+khNZoOOeaaA+D3Avbg==","signs":true,"encrypts":true,"encryption_methods":[]}],"attribute_sets":[{"index":0,"is_default":null,"requested":[{"name":"urn:oid:1.3.6.1.4.1.5923.1.1.1.10","is_required":true,"values":[]},{"name":"urn:oid:1.3.6.1.4.1.5923.1.1.1.6","is_required":true,"values":[]},{"name":"urn:oid:2.16.840.1.113730.3.1.241","is_required":false,"values":[]},{"name":"urn:oid:0.9.2342.19200300.100.1.3","is_required":false,"values":[]}]}],"name_id_formats":[],"signs_requests":false,"wants_assertions_signed":false,"signing_methods":[],"digest_methods":[],"categories":[],"logout_endpoints":[],"subject_id_requirement":null,"security_contacts":[]}',NULL,NULL,NULL,NULL,NULL,NULL,NULL);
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
INSERT INTO "factors" VALUES(1,2,'app','',X'829162FEFCC7A3E56B14CDE215A30D8655C3184FA982900F8D263E529B8B09AA',X'C8ACD3F9CC00C99D659782E685A10CAE64A6E643798618F0386AF5A01AB90104C74262C92D875D1C7E17CB66BBF603B8F118816DAC1BE78BD97DE863',59939567,'[]',0,'2026-12-25 08:23:51.000000',NULL);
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
INSERT INTO "identifiers" VALUES(1,1,'https://wiki.example.org/sp','name-id','MG7OMD7DKUZUOZWX4QXRHFINWYIUZIN7',X'C9FA970FFEC78645F64B664C404D589F2F6D8D3E114A0E50C307A992F7F7CF8B','derived','2026-12-25 08:23:51.000000',NULL);
INSERT INTO "identifiers" VALUES(2,2,'https://wiki.example.org/sp','name-id','B4UE4BZ7WE66PFNJLAQBONKT24WHCTYO',X'944C27910CDABBD75577E46672EDC77DC12FF9CC8FB03895A63AE14031E763BA','derived','2026-12-25 08:23:51.000000',NULL);
INSERT INTO "identifiers" VALUES(3,NULL,'https://wiki.example.org/sp','name-id',NULL,X'6AF78C44CAA27B28007A5DC20E85D7F085ECEC0F26018B62ADB7E4DCE11482AB','derived','2026-12-25 08:23:51.000000','2026-12-25 08:23:51.000000');
CREATE TABLE instance (
	id INTEGER NOT NULL, 
	sealed_reservation_key BLOB NOT NULL, 
	created_at DATETIME NOT NULL, 
	backed_up_at DATETIME, 
	restored_at DATETIME, 
	restored_to DATETIME, 
	CONSTRAINT instance_pk PRIMARY KEY (id)
);
INSERT INTO "instance" VALUES(1,X'56F18F7314778A8C6AD61F1BAEBD7298F7C0F48A1480459E1A20830E9904813ACE928C0DAB4A211B6624E7861A3A8A03F0F601D4599325476F3B6474','2026-12-25 08:23:51.905799',NULL,NULL,NULL);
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
INSERT INTO "organisations" VALUES(1,'uni','Example uni',NULL,'vho.example.org',NULL,'["student", "faculty", "staff", "employee", "member", "affiliate", "alum", "library-walk-in"]','[]','[]',0,1,'none','none','none',12,12,NULL,NULL,'{}','{}',NULL,NULL,'2026-12-25 08:23:51.000000');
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
INSERT INTO "people" VALUES(1,'anna',1,'vho.example.org','Anna','Példa',NULL,NULL,'anna@example.org','operator','["affiliate"]','{}',' pelda anna anna@ vho. example. org anna@ example. org',NULL,'2027-12-25',NULL,NULL,'2026-12-25 08:23:51.000000','$argon2id$v=19$m=8,t=1,p=1$3XkvFFFW7FRK7fmPXfx8Bg$fo6NBFROJRRK+cYen0puC4q4aH9HiH5smuEo57C4bz8',1,1,'2026-12-25 08:23:51.000000',X'A36B17A761B8F3EB39C9633ABECA9B3B70E0C5DC333D5D9006944FFB1692E2DF',1,1,'2026-12-25 08:23:51.000000','(command)','(command)',NULL,NULL,NULL,'[]',NULL,NULL,NULL,0,NULL,NULL,NULL,NULL,NULL,0);
INSERT INTO "people" VALUES(2,'bela',1,'vho.example.org','Bela','Példa',NULL,NULL,'bela@example.org','operator','["affiliate"]','{}',' pelda bela bela@ vho. example. org bela@ example. org',NULL,'2027-12-25',NULL,NULL,'2026-12-25 08:23:51.000000','$argon2id$v=19$m=8,t=1,p=1$98VGRX5OT0Z17YDbK2rK8w$wBxorQAcq2ZHKyivIXqiJI06581S71IY6Pf7kTw0TNo',1,1,'2026-12-25 08:23:51.000000',X'7D4766F9E2F7E577CF482B1C697D26EBF1E8E92E9623F79DA4B126AD5D252590',2,1,'2026-12-25 08:23:51.000000','(command)','(command)',NULL,NULL,NULL,'[]',NULL,NULL,NULL,0,NULL,NULL,NULL,NULL,NULL,1);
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
INSERT INTO "recovery_codes" VALUES(2,X'97CCCA720646E4018195F0C0B8A16BEA6C30FDA9A7B70041CF8A81F8AC92CBC8');
INSERT INTO "recovery_codes" VALUES(2,X'6E776CCE7D18016F1C9A1F938801837C9F75B85D2FEAC57A3A46FD488D43DC19');
INSERT INTO "recovery_codes" VALUES(2,X'9EA48FC6DEEAF858C580733F2D7E29917D35B99C0F86B0A706669887A2CD2647');
INSERT INTO "recovery_codes" VALUES(2,X'0B4D83343ECEC4F5403F3FDC478528D58806AEAA36342CB250BA2B22DC801E8E');
INSERT INTO "recovery_codes" VALUES(2,X'7C2AFF49424F26EFDCBE52FD68BF38EDB955840F2B7B09AB93E13BD5537F1A30');
INSERT INTO "recovery_codes" VALUES(2,X'E04C4E171DCCDD9B4CA94AA7B4962DBB12446C498DE9C01D6D0E9996F3F95192');
INSERT INTO "recovery_codes" VALUES(2,X'F9B79960235EAF48760564F2B8BD768E1ABAE49B66B2C08BC1DDEBCD75E4E273');
INSERT INTO "recovery_codes" VALUES(2,X'9838FC40E02417E5D76C9A3492D7EB04C56524C01017893DA9CA2644716DB327');
INSERT INTO "recovery_codes" VALUES(2,X'8803E4FC57A9818514A8378F85B00C5409C3AEC1BA361E172289C14912DADEED');
INSERT INTO "recovery_codes" VALUES(2,X'933526E231A7D53CA6F66E6CDC46A99DBFC8A68660A7E26FF1A703BC07869101');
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
INSERT INTO "saml_keys" VALUES(1,'signing','current',X'61FB39C7B591F85E22AB203CBC74D87BB5297358592CE9787D69482186B2723B1BB307B741008701B6D1CD4635C12FBDF635A27DDB66462BF49B3881F1C5F88252839DA0095AC104CCEAAA56F22851A74D1E6204D6B1E86C122683A9F0336E1CC370420C24614EAF5FCC5BA0BA0D2701147A7F584AFF6D68B99D16660A1D79947C1BD49A9922265FCF89F5A47DE427D33234999920D2BE05C667672CED8358B7D1F1CCE32D7026B789ADE4ECFC4E775F43883B5C2CB0C9EF1EEEC49A5738B8E0BF8776D4E2141DD5AAEC3E67D10E7914D040B2067DB1AC7DA5CBB60C8650BD39A800E43D3D09D530BEA08856E9152AF827A9B3A69E31A2029FD49DB0CF4311650F66F78C323A4368B1762F8F1BACFA9E3A4E36E1F8C16BEBFFA6A91B66A274E1B9B2D193848B1E7DD12B95AC4BF6FE8753E82CC6418C8728B03D9C412BF89872129A3C7EB5610D0B450B79222A781114DC12C0C1AB7BC017C3E3E67E79FD9A7AF6B4C21379A46B9AB0B778A6643511B93CD8539627E551608C627AC78A785791B44377C014D7EA07FD5B5FF90B9969E9733535014F07E7B71A775E92477C6C8A0DD9804563BD9415271B41D84DD74F16035F7F8DFEBC887A4A9C429439C8BF79C958845EC3165D51F0D77A54FFD697E6F2EF05D13DAE37B4EFCFDE40361B1039A2FF16B2F81AE608B450271F9D7F938F97808054E28EFD14A2985B29746137CEB1B428D0C74284F58D9702710F29067A258E418837EB50BB067F3954F230D87BE8727ECA1FAD62B0729B74E7A18148E53FCD064BAAEC51322803BCBCDEF9B88E175012263829C69E07B7D7A1966CDEC6962CFB965361B9C386E97652681C5D4D8FEA5093D281C9A2E47BCFBCEF117E3BD86683FD310A676D6343E83E49AE7B4F35255C6D820B04D60545170ACB6AB3BB18CAA6F907EE9A69CD9F0D483B795DB1786163CBF216AA648D672728937CCDA38082CF289837C98A8019A036A345AA9786F13A83079B1D7F7BCDB7F75B4DAB2D518B74528ED04A05CC341E16A87D974FC89389C07C3F0565FEA3F878BC9F07897B3DD2400C81C1D2D83C43B64D8B1F92D86EBC73BF98E171A811F69D80287DA8181198984D4FF83E06D79FB08E72C121A2176A7BDB9EFF46C586B418B5FA923A48B454005EFC2C620BA2AAF54C8BAEBFA8136C954E2A461352ABE9360A41AA39B6A5B033CD61C52C5F6DAA09372DF8C8F220D083BEB09B84B6968537233CE201A41DC1B87516E40AEFFA1F4EB7EE4BA8D841768AFB2342DF19687F8B603CD5B99C64763CF4A60148134F6DE91A04C61292FD4A1859A08416CEE350216260B8B72FA5AF3F58C7759BD38B6E41551E42086A300F4C5A48BEC90FC68E1C105C4C06B0A0677D04F2DB6849AF43A497EA20C1E53C7E2FF676C103A0A5A5ECBC0D81064BF519026DBB737005899401CFBD6D7676F59B89AD9847CFDB04E7FB904B1C1563F9D714FB8064DD48B810A2D652DBBAA85068D7116A34548DE72083D5011C87576F0FB36F78A9EF2EEF825C0A82D77D0664F2300F726B2E30BA3E3DB248FDC3F1759C8158EB4084672631ECEE81FC023F90F6120AB3A5C9D2C80313514F06D83771010DD3E5B9C0C290975B8CA3082734B76C17304788CE89E53D7FC89D791D4FFBD0CB5743518C0FD114BEA3127DC87CC146EDF9FA517C388667B5EF97C5EA581F6777BB8B78D3181ABAB5D7FF6EFD115AD754604D463207EFEACB038B2839B51AAF45D211D8955BF0F5A915',X'308202DB308201C3A00302010202144CB8773887891E19F5FFDFAD1DC9C483032CCA6B300D06092A864886F70D01010B050030163114301206035504030C0B76686F207369676E696E67301E170D3233313233313030303030305A170D3433313232373030303030305A30163114301206035504030C0B76686F207369676E696E6730820122300D06092A864886F70D01010105000382010F003082010A0282010100AB332014242BE3AA0878D70ECF46AFA66662C4809F04FE85505949519699FBA56F35C3B68B59E1B251971AAE2F7106A3796A92A3A88F569AC6060DF9176EB42AA3C667FB44D9BCD396AA6A81374161F57EAB7EE939C082056C5D054B77923B80D4C1E230F7B1E32B8C16358139BD9663DE4B071DAF0D30FB57D34097CC297921279BAA9ABA2DD4834119EDD07A8BD274B877DBF9595217D1A3AC3A30FC8D6A9A8327E6176F73CC879E6D8796E9ED4079885F592925E95E337F12E0C26947F6FFBE1946A146A3AE16171BB42A9ABA03A48699229899565FF43C1B9CA1CC80173D896ADF42D46F0959A94EC09DAEDA7F9FFDC03321818373E8526BE83B9078BF490203010001A321301F301D0603551D0E04160414DEA74DFCDDCB198B3508F0CDE16A5BB9253C0FE4300D06092A864886F70D01010B050003820101006DC940952DCC0E6F1585382832156928AD38C80C2493DB8795FCD013697CB734C7B195D66BB91D1A474B08FE89BAD22B4C5EA185A3D466B6B8F3A53581BD83067435B13B264625997CAB7EDBBB0417C26D8C26E338208D221D4B654B86F21C3CEA2143AFDB560C824B49A6EE261E4961CD02E5761FF442AFDCDF17ACBB0E15205ED0192F1F105B6988DBD7E1FE33C6AC972E6CAE645B45326533880D62D58B6BF3D3460B84356E27A9C8A5AC47CDF1B4B5EA2CC8B74DCB06E6349637A9B7C5218EA64472413CFED38C8761AA34FD855C4FD3EF0D53C2CF6C18E03EA59E3A97C4B0A4115494C0C6EB285E40DB568BA8DCCD00B28019A375184D04E80AF4255385','2026-12-25 08:23:51.905799');
INSERT INTO "saml_keys" VALUES(2,'encryption','current',X'C26E56BEC469AD7178D407A56844CE989741128F8A90DE4263697A08282B61F567B0CA0D9BFAC019D101418F992A7F5B2B9D50E3B52487F97E57B82D922669BC29FD1173D5F7329791D4499BAD9ECC9AC78190F36E04C0BEEB352BD5504288E75A76688A39E65EC9724E16FACD1AA722548C9FAA2713F6BB165EE90623E537181E905A7AA85FDD76EE64416FA7717C8E905E1E111E824BE77EAF60771EF9E7848E26A68EEDFD09552644AF98C2569B841E0BD2581603D681580EBCFE905774BF667283B4879A077ADDA2D613522CE96422308600AA3B57F4F10DBC9D3748736FCAB081415007E5E25A8EDB12C4452EFD1460D977CEEFB0FE70BDF155DD7E6B6B478EE95AC64D5AB9ED0923E3D0A14CD9597C0365ED3C132BF6C3132138B2351685406093476151D365BF54C0377710C39826E123CB47386EDCE4CECE71849B24DCCAA1C03E0CCE74B9489BE8EB19AB629E9EDEE9D736F3235421C29AA6FF377426FBB142FA62AA22E5A7F07A18CC7EC2FD430EAEA2B7CA3D39798B28BD76901E9BC98CFE4B254D2F713B8D0D9D11CE0A55852F6CF4C019CF4A38A968F5B90CEC331AF547F4127FEE8E3F0C67EDD2FF93696ECDB5600235704035D14CF8BF29088179A861673840AD27892A5D8395987D600555453B1CA995E53D0C5EEED9FF546372CB37D5EA493A58E278D4D96567B7C97B8C52FDC634589C9086C20358AF57B1714DD4FAB92FA26C2A5A9B2A0954AA28E90788C16111DB9AA1081E0E31F44E438709FC248C46B8F24EEE9554476517643293BB70692B46A933E3CF41DE8664088D01BA2365CE39158735A26B017718433160CA63321D318E66EF19212AD237F25FA7DDC9D7EDCB9A03C47882A4CD6744A2EB2F58928A1EE5B544A19FD6FBD7E23426CBE08E1B36A0CFFC494E9A767D603C5760E97B19E155ACE94D45F6579296450D8084059EB641E6E6AA0103A03DC5302450969503F12C91BC325419C1D2D4AF0F42E4AA6D98D894FBCB2401FFB72582E73B2696352677C613F209255E1EB499FF8DA316F909E7660E2F9179BDC505166BB49C496CDDB7C288046C7EBCCB64FFB563E002F822BC43BB40371BA3CC5E82966FE21B921966B89AB48486C83571F11FDC7AFCB5E58BA745BD3605093CAF45D5AC6836EC093EAF288F2FCC262BB20FB2E264D68D881FCEB455605C41B3A11DA613DA317C059061BA45B1FF5D66AB7C33D6CC2F8D5238BFD20FC5BFDD9FEDE63B84575C839191EFF5883CDBB3A6DC2B577560A718C5D1AE22EC490A6BB1C3722098588EC49B6256EB4AF0AB4554D75B276C6A0F41FDF01F617CA12B4D1551DBEE2ECE3AB3458AD0110A44B1460440661E0AFAA18D1FD79B97E99722B5E7F5CD1A6C5DF1220E7F77A69161F7A84364BF732907A26918EB7A0F9871F6A64C252AC7AFA28554A6CB2A5B5033B1E544033B4E0B3437606C9290A5EAE7E3F8AD0D44264E9C25A1B56D16F60CC537690118029F32F46C8839AAC91020F710BAFAB9F321D1F78F6FFE720DFB1974A765A9279C35639436FE4ACAD59D0539E789F8DA04580769C81E485ED37DF0B04DE1F98805D6840F209E21A695C3EDAA83A9DC11B56ED7CFA09032ED93CA7ED464E2201EB6E098D235BA77D293E147E9B92B959536324647FF3321A45F5A9DE218907AF2B21955481044320BEC23B5D93C5D79B84DCDE24A110258B5303273C6959521BE0A57F43EC0C22592061403C155CC270B79323D3F52D15A0A6D8D04895C',X'308202E1308201C9A00302010202141F6E71B03ABB0651D5FE834CB20B892A910C7A5F300D06092A864886F70D01010B050030193117301506035504030C0E76686F20656E6372797074696F6E301E170D3233313233313030303030305A170D3433313232373030303030305A30193117301506035504030C0E76686F20656E6372797074696F6E30820122300D06092A864886F70D01010105000382010F003082010A0282010100B38D4515F2C7E63E934BE18C1B260B4F9DD0A4D23461C9888559C161DF85FC6062D4489528D12575F202F91CDBAC6CB0E61EC54928881C10C9AB458C62EF12B848E71649A0B7EFA8DB335825967D599D18492AF25AC60C000D551455EA76637C70A601E69CF6C7C1659ABADCEDB1B37A0629AB9ACA0C0114B2D498E3AE5BC18847C41EB98678E2D0754624F2387012A1E217EF3B61FA6258E286DCE0206451BB461E898E938028C1C825FFCD61E3B5EC0D91428E01D9F8D0BD5FF05C215B3CC1C579FBD44EE634DFBC5DADF0E99BF421CF26FCC5CC16DD7A474BCEE4A0E6566219557C9AC41AC06DB891256A400016171755A91B8DA32E2E9EC7CF4E377661370203010001A321301F301D0603551D0E0416041472A6D57DB03FB41763A201A38C7AD16230940483300D06092A864886F70D01010B050003820101003245E33EA21D8E08413783C325BAA3EDFE76B68C9D1D60FFD5D0377BD8B2E12D234A240E45CBE727FDC75EFFC1C1E59E247E0786A6B4AA4A5F378E44880CBC97405AFF7809CB01599F9D553285D5C30630960BD6388E768AF2C00679D188413CE6894B5FDADDAC51CC7B7DDE04CB1AF1FE9794E684587A5864C2A6E2CF1D1F278DFE62EEBD2BE960FF5CA79D65FF2F4147AB8294A7FD0BBA307B79AF5B6E83C5666ED811D75A11EBE1F32A2F2F833BA8C3E7861B32BF2DF5BB4D2B3896178976876AE6792F4BAEFDC333A1BA545A98EA092DD4C446BA6C1FB2B18E642161EA465BB37FE39857822998AED607EA72639BBA95FBAD8011E26C6FFC849B20BDF293','2026-12-25 08:23:51.905799');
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
INSERT INTO "session_services" VALUES(1,'https://wiki.example.org/sp','urn:oasis:names:tc:SAML:2.0:nameid-format:persistent','MG7OMD7DKUZUOZWX4QXRHFINWYIUZIN7','_b80c27888b04ea76fc35119cdb62a01b51edda7d');
INSERT INTO "session_services" VALUES(2,'https://wiki.example.org/sp','urn:oasis:names:tc:SAML:2.0:nameid-format:persistent','B4UE4BZ7WE66PFNJLAQBONKT24WHCTYO','_d91ba08c5c93d14f93f605b86d098195314cdeb8');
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
INSERT INTO "sessions" VALUES(1,X'21CB617249A5CB245E9A42F5390A81023880E2D97A70516DE7A1E708A4366877',1,1,'2026-12-25 08:23:51.000000','2026-12-25 08:23:51.000000',NULL,'2026-12-25 08:23:51.000000','192.0.2.1','python-requests/2.34.2',NULL);
INSERT INTO "sessions" VALUES(2,X'88FC6FD0E69FB04DCC6CAD16B23AEBA1227BC1D2D706505996A1C90D16AE07AA',2,1,'2026-12-25 08:23:51.000000','2026-12-25 08:23:51.000000',NULL,'2026-12-25 08:23:51.000000','192.0.2.1','python-requests/2.34.2',NULL);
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
INSERT INTO "sign_ins" VALUES(X'E9CE8DF639FD7739CB5A5519FF2011C293D6BDC21AC7669F9FAAD8C3B1CA28E6','https://wiki.example.org/sp',NULL,NULL,0,NULL,1,'2026-12-25 08:23:51.000000');
INSERT INTO "sign_ins" VALUES(X'BD8C3DB70D67CD83DB9103C63800DF9800863B247D455F710B85F06777B0384D','https://wiki.example.org/sp',NULL,NULL,0,NULL,1,'2026-12-25 08:23:51.000000');
INSERT INTO "sign_ins" VALUES(X'20D21466974AF3BA61B031298909C20CCD27E78FDB856F1D62A33CB825BFFEB3','https://wiki.example.org/sp',NULL,NULL,0,NULL,1,'2026-12-25 08:23:51.000000');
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
INSERT INTO "sources" VALUES(68991697337793234,'federation',1,'/tmp/tmpnavxvulg/federation.xml',0,0,1,'["-----BEGIN CERTIFICATE-----\nMIIC2TCCAcGgAwIBAgIUbQvpQnuxWTLfQC9WcP9Dnj6knVcwDQYJKoZIhvcNAQEL\nBQAwFTETMBEGA1UEAwwKZmVkZXJhdGlvbjAeFw0yMzEyMzEwMDAwMDBaFw00MzEy\nMjcwMDAwMDBaMBUxEzARBgNVBAMMCmZlZGVyYXRpb24wggEiMA0GCSqGSIb3DQEB\nAQUAA4IBDwAwggEKAoIBAQDJSIJHdjL2cpW5mPYCmasvMnDf3YASciXHxIGyMTYT\nq2MeAqERxf+LCxJ7ZEIMl2K8lACzcmu/fGQ9ns3piFrmGb3wf3sl6GzbE3FW3c8f\nkyblfJzKlAV8eP/M+RbqXrb4or1qf/QHtZaVf6t9K5oBkyf4/y6LNAndIfF7sAe5\n2TFrSX8JgRW+IcgKKeMRrmoqF2oViIUYv+1HeQIzvXsXScUV58eGMIvTiaIemglS\nw+n1j5qmy/1v4yTlnHCQZZuASrAqObSpPIEgaB8n5TU3VlV1SH3Mu6SKBrkZuXzB\nCObCLfc1+pmEedIyYRR/O4HqUgmcthIz1G76Q0aDTFb1AgMBAAGjITAfMB0GA1Ud\nDgQWBBQuvLRdru+CxSy4QGVfi2WzZcJpYzANBgkqhkiG9w0BAQsFAAOCAQEAqT+J\nxjuKNLp6QFZ9EPi1FF7yBnxkqRUdrMBFFsRCxDxdvsujiVBpSJh0GyHrAr8xG2fK\nngcjx+J02kro6nISjdJ7jbN4iiuI6fOi7dRHyV1Ye1Obr3wFxUDC8dlmQnz0NVpM\niDNPYrZ8Izx6oBoS9OD9vj8mpWsodP0MMz0uAaAWhBdweKP4+N1csKp2D+4Vrhih\ngvIohvC993oh9VOmHNvgPr1tzulp/bpUEUC+4DrgNvVgQ4DvLqESOs6Lk7ubsuhT\nqZXANsciNsJqrksYxMa+7ghbeqzXdsmTdWS7CnD4hd2qqBrnX1DtQJnfmzGv5IUK\nyNi9e1t6q2gPkXxklQ==\n-----END CERTIFICATE-----\n"]','[]',0,0,1,'-----BEGIN CERTIFICATE-----
MIIC2TCCAcGgAwIBAgIUbQvpQnuxWTLfQC9WcP9Dnj6knVcwDQYJKoZIhvcNAQEL
BQAwFTETMBEGA1UEAwwKZmVkZXJhdGlvbjAeFw0yMzEyMzEwMDAwMDBaFw00MzEy
MjcwMDAwMDBaMBUxEzARBgNVBAMMCmZlZGVyYXRpb24wggEiMA0GCSqGSIb3DQEB
AQUAA4IBDwAwggEKAoIBAQDJSIJHdjL2cpW5mPYCmasvMnDf3YASciXHxIGyMTYT
q2MeAqERxf+LCxJ7ZEIMl2K8lACzcmu/fGQ9ns3piFrmGb3wf3sl6GzbE3FW3c8f
kyblfJzKlAV8eP/M+RbqXrb4or1qf/QHtZaVf6t9K5oBkyf4/y6LNAndIfF7sAe5
2TFrSX8JgRW+IcgKKeMRrmoqF2oViIUYv+1HeQIzvXsXScUV58eGMIvTiaIemglS
w+n1j5qmy/1v4yTlnHCQZZuASrAqObSpPIEgaB8n5TU3VlV1SH3Mu6SKBrkZuXzB
CObCLfc1+pmEedIyYRR/O4HqUgmcthIz1G76Q0aDTFb1AgMBAAGjITAfMB0GA1Ud
DgQWBBQuvLRdru+CxSy4QGVfi2WzZcJpYzANBgkqhkiG9w0BAQsFAAOCAQEAqT+J
xjuKNLp6QFZ9EPi1FF7yBnxkqRUdrMBFFsRCxDxdvsujiVBpSJh0GyHrAr8xG2fK
ngcjx+J02kro6nISjdJ7jbN4iiuI6fOi7dRHyV1Ye1Obr3wFxUDC8dlmQnz0NVpM
iDNPYrZ8Izx6oBoS9OD9vj8mpWsodP0MMz0uAaAWhBdweKP4+N1csKp2D+4Vrhih
gvIohvC993oh9VOmHNvgPr1tzulp/bpUEUC+4DrgNvVgQ4DvLqESOs6Lk7ubsuhT
qZXANsciNsJqrksYxMa+7ghbeqzXdsmTdWS7CnD4hd2qqBrnX1DtQJnfmzGv5IUK
yNi9e1t6q2gPkXxklQ==
-----END CERTIFICATE-----
',0,'2026-12-25 08:23:51.000000','2026-12-28 08:23:51.000000',NULL,NULL,NULL,1,1,0,'2026-12-25 08:23:51.000000','2026-12-25 09:23:51.000000',NULL,0,NULL,NULL,'{}');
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
INSERT INTO "throttles" VALUES(X'88781AA65D25653FCE9D5B58525DCA62F9A2CC8D3C16F242876D81B6D845A137',X'3D2300F40740A2205A144CF2141DC05B6CC92EACE695FF33EF02ACD6C8E53E70',0,'2026-12-25 08:23:51.000000','2027-01-24 08:23:51.000000','2027-01-24 08:23:51.000000');
INSERT INTO "throttles" VALUES(X'FACC330F59A74C3532E833F2DA3372BB613C99DA7B0DC5EC3ED65E020A62AB26',X'3D2300F40740A2205A144CF2141DC05B6CC92EACE695FF33EF02ACD6C8E53E70',0,'2026-12-25 08:23:51.000000','2026-12-24 08:23:51.000000','2026-12-25 08:33:51.000000');
INSERT INTO "throttles" VALUES(X'9DA690D825C55391A716769EDB6FA9CEBB877AE944314A00C2871FDBC7C44723',NULL,0,'2026-12-25 08:23:51.000000','2026-12-24 08:23:51.000000','2026-12-25 08:23:56.000000');
INSERT INTO "throttles" VALUES(X'165F73F9EC4DECDC5DB2A16CDC762E44630334585FBA3928116B0281FB990801',X'3D2300F40740A2205A144CF2141DC05B6CC92EACE695FF33EF02ACD6C8E53E70',0,'2026-12-24 08:23:51.000000','2027-12-25 08:23:51.000000','2027-12-25 08:23:51.000000');
INSERT INTO "throttles" VALUES(X'B9A898C2CDDD23B56EB47CAD6FD5DD761C71F8835FBCEA6BB357EE021328495D',X'20EC04EE3FB38C926DFF9558C09A1DB264F94DC51730D9D315A56E810B848540',0,'2026-12-25 08:23:51.000000','2027-01-24 08:23:51.000000','2027-01-24 08:23:51.000000');
INSERT INTO "throttles" VALUES(X'8FE2618736898875192D72E0284041C1B7103FB950AC34DE151B9B98454D9E43',X'20EC04EE3FB38C926DFF9558C09A1DB264F94DC51730D9D315A56E810B848540',0,'2026-12-25 08:23:51.000000','2026-12-24 08:23:51.000000','2026-12-25 08:33:51.000000');
INSERT INTO "throttles" VALUES(X'1D38643F78D634154260319127C320ED078A5C220E98495399D200F5259FEED6',X'20EC04EE3FB38C926DFF9558C09A1DB264F94DC51730D9D315A56E810B848540',0,'2026-12-24 08:23:51.000000','2027-12-25 08:23:51.000000','2027-12-25 08:23:51.000000');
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
INSERT INTO "username_reservations" VALUES(X'90C67220FE7E7DD8EBCD248C76880F0903B5318BD3681A40DDBC3AFE468EEF42');
INSERT INTO "username_reservations" VALUES(X'FA8155175D032CE290E3862130056600FB280AA7A0EBB511072BE7410F7A577D');
INSERT INTO "username_reservations" VALUES(X'4E4C008295CAAC6578932CC3ACB8CA76BAD5F4F17171890B732CD3C644B7116C');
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
CREATE INDEX people_lower_mail_ix ON people (lower(mail), organisation_id);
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
