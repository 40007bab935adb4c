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
INSERT INTO "audit" VALUES(1,'2026-12-25 05:36:33.037941','document.published','(command)',NULL,NULL,NULL,NULL,'{"kind": "terms", "version": 1}');
INSERT INTO "audit" VALUES(2,'2026-12-25 05:36:33.037941','document.published','(command)',NULL,NULL,NULL,NULL,'{"kind": "privacy", "version": 1}');
INSERT INTO "audit" VALUES(3,'2026-12-25 05:36:32.000000','source.added','(command)',NULL,NULL,NULL,NULL,'{"source": "federation", "location": "/tmp/tmpqylw9y6j/federation.xml", "pins": ["39628cf4814af2156bb6b94178f67dba5463d887564b87dccecc32e0ab799c45"], "allow_sha1": false, "first": false, "test_only": false, "mdq": false, "categories": true}');
INSERT INTO "audit" VALUES(4,'2026-12-25 05:36:32.000000','organisation.added','(command)',NULL,NULL,'uni',NULL,'{"scope": "vho.example.org"}');
INSERT INTO "audit" VALUES(5,'2026-12-25 05:36:32.000000','person.registered','(command)',NULL,'anna','uni',NULL,'{}');
INSERT INTO "audit" VALUES(6,'2026-12-25 05:36:32.000000','person.activated','(command)',NULL,'anna','uni',NULL,'{}');
INSERT INTO "audit" VALUES(7,'2026-12-25 05:36:32.000000','terms.accepted','(command)',NULL,'anna','uni',NULL,'{"version": 1}');
INSERT INTO "audit" VALUES(8,'2026-12-25 05:36:32.000000','session.signed_in','(visitor)','192.0.2.1','anna','uni',NULL,'{}');
INSERT INTO "audit" VALUES(9,'2026-12-25 05:36:32.000000','consent.given','(visitor)','192.0.2.1','anna','uni','https://wiki.example.org/sp','{"attributes": ["eduPersonTargetedID", "eduPersonPrincipalName", "displayName", "mail"], "unticked": []}');
INSERT INTO "audit" VALUES(10,'2026-12-25 05:36:32.000000','sign_on.answered','(visitor)','192.0.2.1','anna','uni','https://wiki.example.org/sp','{"assertion_id": "_459a0c51dc883e0e4ff05187fee8dda5e90588b6", "identifiers": ["TPXO7EIIPGUGPTZLNIICBFMPXDGKFNPK", "anna@vho.example.org"], "attributes": ["eduPersonTargetedID", "eduPersonPrincipalName", "displayName", "mail"]}');
INSERT INTO "audit" VALUES(11,'2026-12-25 05:36:32.000000','person.registered','(command)',NULL,'bela','uni',NULL,'{}');
INSERT INTO "audit" VALUES(12,'2026-12-25 05:36:32.000000','person.activated','(command)',NULL,'bela','uni',NULL,'{}');
INSERT INTO "audit" VALUES(13,'2026-12-25 05:36:32.000000','terms.accepted','(command)',NULL,'bela','uni',NULL,'{"version": 1}');
INSERT INTO "audit" VALUES(14,'2026-12-25 05:36:32.000000','session.signed_in','(visitor)','192.0.2.1','bela','uni',NULL,'{}');
INSERT INTO "audit" VALUES(15,'2026-12-25 05:36:32.000000','consent.given','(visitor)','192.0.2.1','bela','uni','https://wiki.example.org/sp','{"attributes": ["eduPersonTargetedID", "eduPersonPrincipalName", "displayName", "mail"], "unticked": []}');
INSERT INTO "audit" VALUES(16,'2026-12-25 05:36:32.000000','sign_on.answered','(visitor)','192.0.2.1','bela','uni','https://wiki.example.org/sp','{"assertion_id": "_ee202652620b190dbc1b2ebc60f8721e09339813", "identifiers": ["CXXFYGNSEITIVLTJIRFF5OGBJGL6ZYW6", "bela@vho.example.org"], "attributes": ["eduPersonTargetedID", "eduPersonPrincipalName", "displayName", "mail"]}');
INSERT INTO "audit" VALUES(17,'2026-12-25 05:36:32.000000','person.registered','(command)',NULL,'erased','uni',NULL,'{}');
INSERT INTO "audit" VALUES(18,'2026-12-25 05:36:32.000000','person.activated','(command)',NULL,'erased','uni',NULL,'{}');
INSERT INTO "audit" VALUES(19,'2026-12-25 05:36:32.000000','terms.accepted','(command)',NULL,'erased','uni',NULL,'{"version": 1}');
INSERT INTO "audit" VALUES(20,'2026-12-25 05:36:32.000000','session.signed_in','(visitor)','192.0.2.1','erased','uni',NULL,'{}');
INSERT INTO "audit" VALUES(21,'2026-12-25 05:36:32.000000','consent.given','(visitor)','192.0.2.1','erased','uni','https://wiki.example.org/sp','{"attributes": ["eduPersonTargetedID", "eduPersonPrincipalName", "displayName", "mail"], "unticked": []}');
INSERT INTO "audit" VALUES(22,'2026-12-25 05:36:32.000000','sign_on.answered','(visitor)','192.0.2.1','erased','uni','https://wiki.example.org/sp','{"assertion_id": "_19ae34d01d9477a89bf93883cc18715383e36306", "identifiers": ["PROIUWMEPKBIK4NNUXRB6AY3P4MUTARW", "erased@vho.example.org"], "attributes": ["eduPersonTargetedID", "eduPersonPrincipalName", "displayName", "mail"]}');
INSERT INTO "audit" VALUES(23,'2026-12-25 05:36:32.000000','factor.added','(command)',NULL,'bela','uni',NULL,'{"kind": "app"}');
INSERT INTO "audit" VALUES(24,'2026-12-25 05:36:32.000000','person.erased','(command)',NULL,'erased','uni',NULL,'{}');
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
INSERT INTO "consents" VALUES(1,'https://wiki.example.org/sp','{"eduPersonTargetedID": "23798353915363691bbbd62c8057f97195bac4e02d2b2e7b2edb16f61e64a034", "eduPersonPrincipalName": "8ed4dc1a72676bad85b5b94c164308d669494419b7cc1a805b30cc37d11acd9a", "displayName": "fbcbc7b9acb0455a073ed16637c2c07e5aaa58649ee01345cf4ae975cc9fd5d1", "mail": "d9f6476d71c9e5adcc629fa59a2a92a33c3803888c9508b9ab691db74d69da6f"}','["eduPersonTargetedID", "eduPersonPrincipalName", "displayName", "mail"]','[]','2026-12-25 05:36:32.000000');
INSERT INTO "consents" VALUES(2,'https://wiki.example.org/sp','{"eduPersonTargetedID": "7cdc0348442a20439760046dbd60bb66440092d1f9453e8beffb6a8cb52849eb", "eduPersonPrincipalName": "b76d4fd31489f3ca0a7159bf569a3c54150e4fd34582536f8fb2a56310f1fb61", "displayName": "3d0946abb28b4fa28cf5460b7c15ba395e85289af3857f7ff18ea42f7f44e99c", "mail": "b227a343bc7100210065fe7a30203f2980bb483508d1100b1db6abe7f089246e"}','["eduPersonTargetedID", "eduPersonPrincipalName", "displayName", "mail"]','[]','2026-12-25 05:36:32.000000');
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
6. A bejelentkezéseket naplózzuk, hogy a visszaélések felderíthetők legyenek.','2026-12-25 05:36:33.037941');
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

Adatai helyesbítését vagy törlését az intézményétől vagy az alább megadott ügyfélszolgálattól kérheti. Törlés után csak a naplókat őrizzük meg a meghatározott ideig, valamint olyan vissza nem fejthető kódokat, amelyek megakadályozzák, hogy a felhasználónevét és az azonosítóit más kapja meg.','2026-12-25 05:36:33.037941');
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
INSERT INTO "entities" VALUES(1,1360245188434418257,'https://wiki.example.org/sp',1,NULL,X'73C75F2F9796220E0202A0F66142944F315C58FEEF3AD3755E7B6A95B12541BA',NULL,0,'{"en": "Wiki"}','{}',NULL,'https://wiki.example.org/sp wiki','{"entity_id":"https://wiki.example.org/sp","presentation":{"names":{"en":"Wiki"},"descriptions":{},"information_urls":{},"privacy_urls":{},"organisation_names":{}},"consumers":[{"binding":"urn:oasis:names:tc:SAML:2.0:bindings:HTTP-POST","location":"https://wiki.example.org/sp/acs","response_location":null,"index":0,"is_default":null}],"keys":[{"public_key":"MIIBIjANBgkqhkiG9w0BAQEFAAOCAQ8AMIIBCgKCAQEAwktJ9olztk+l8rfDWSRC7AyMCDFchXbVmzeL6MQGzU5epUcdfMG0QLuvf+OEg4KoW5R6FPFnRWRKXlEeA2T8wx9KtWn9KninlBaK5DWlaW9qs5q2vh4vm4aPgelsCBW7A+vS/jzx5ZoSG2+3HtiDfMtkzMJO43ojAV0WDS5oxRUpy/SqbGc32q0OXj8n67sHpVJs2g7SIN3IwqaRraCGrbDFnvFDUt3KYWjDTdcXJybP2lt0upMoZTpHG/MtQN6ErjRiWcbjGOH3m/+hwsyTsrnN61BZayIj+AWaJy5lpI5ZgZ1WgvYV8vEKNBM34O2OpaugtWk01Ppde03YzCAc9QIDAQAB","certificate":"MIIC0zCCAbugAwIBAgIUUoHQR6S3eRmDbQkmta7Plh+GylowDQYJKoZIhvcNAQELBQAwEjEQMA4GA1UEAwwHc2VydmljZTAeFw0yMzEyMzEwMDAwMDBaFw00MzEyMjcwMDAwMDBaMBIxEDAOBgNVBAMMB3NlcnZpY2UwggEiMA0GCSqGSIb3DQEBAQUAA4IBDwAwggEKAoIBAQDCS0n2iXO2T6Xyt8NZJELsDIwIMVyFdtWbN4voxAbNTl6lRx18wbRAu69/44SDgqhblHoU8WdFZEpeUR4DZPzDH0q1af0qeKeUForkNaVpb2qzmra+Hi+bho+B6WwIFbsD69L+PPHlmhIbb7ce2IN8y2TMwk7jeiMBXRYNLmjFFSnL9KpsZzfarQ5ePyfruwelUmzaDtIg3cjCppGtoIatsMWe8UNS3cphaMNN1xcnJs/aW3S6kyhlOkcb8y1A3oSuNGJZxuMY4feb/6HCzJOyuc3rUFlrIiP4BZonLmWkjlmBnVaC9hXy8Qo0Ezfg7Y6lq6C1aTTU+l17TdjMIBz1AgMBAAGjITAfMB0GA1UdDgQWBBQz5M3XwQxAxETytCOziTcOPmH4gzANBgkqhkiG9w0BAQsFAAOCAQEAde2/AGLGgRAabxjzEXV+1rEeCWKGZ48VGtbLc6Xfijlpyt0pKDwE+LPGamImFDqNg+Na9eOBmhDkhxQMjsp6JFR83sEiikYl9ulcnDylQirAqDxXQGdvrhvPxw7jyv7QiVLMwwt0l0igrNsiDvYhuyKDF66Iu7vWMHmzKeN51+nmebh4FhOQ/KlSdSZQxVIMHdv3m0xSMFNmVh1bHIKPCp2nNeSQ1lcRDUTqpVScUl7wBKwok5old6YytVq0qhjYDx7fwae5rEsMcNUN0cInujYS9xG3kShm3AyctGN13rFxFA4tYz5h7AyIWyhxOeTBwJ3Oe40MrpWUAO2I1SxJww==","signs":true,"encrypts":true,"encryption_methods":[]}],"attribute_sets":[{"index":0,"is_default":null,"requested":[{"name":"urn:oid:1.3.6.1.4.1.5923.1.1.1.10","is_required":true,"values":[]},{"name":"urn:oid:1.3.6.1.4.1.5923.1.1.1.6","is_required":true,"values":[]},{"name":"urn:oid:2.16.840.1.113730.3.1.241","is_required":false,"values":[]},{"name":"urn:oid:0.9.2342.19200300.100.1.3","is_required":false,"values":[]}]}],"name_id_formats":[],"signs_requests":false,"wants_assertions_signed":false,"signing_methods":[],"digest_methods":[],"categories":[],"logout_endpoints":[],"subject_id_requirement":null,"security_contacts":[]}',NULL,NULL,NULL,NULL,NULL,NULL,NULL);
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
INSERT INTO "factors" VALUES(1,2,'app','',X'BD355EC5DF3D7AE4E99D3E9635F66EE82E71E190D81110AB8F48154533FDB11B',X'588951FCD8BFBCA68B7DFDE4759B0B68AFC59A0470FC51D3C1248C53F487CF649E47A399ED245D0E756833CF794B92578A572C0202310C9D02DE3B3E',59939233,'[]',0,'2026-12-25 05:36:32.000000',NULL);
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
INSERT INTO "identifiers" VALUES(1,1,'https://wiki.example.org/sp','name-id','TPXO7EIIPGUGPTZLNIICBFMPXDGKFNPK',X'03125844B834F0204B63B50E712DA6DE73958F722731F19CDA956E050B14EBC8','derived','2026-12-25 05:36:32.000000',NULL);
INSERT INTO "identifiers" VALUES(2,2,'https://wiki.example.org/sp','name-id','CXXFYGNSEITIVLTJIRFF5OGBJGL6ZYW6',X'649D60838323565E7FF8975887DAFA0CFEAA228C2CD5D7D40CFA133DA333C318','derived','2026-12-25 05:36:32.000000',NULL);
INSERT INTO "identifiers" VALUES(3,NULL,'https://wiki.example.org/sp','name-id',NULL,X'9A88283A64A14CD71C5C5DACA354633E0876DC2423C8362C681CB3345C657FF5','derived','2026-12-25 05:36:32.000000','2026-12-25 05:36:32.000000');
CREATE TABLE instance (
	id INTEGER NOT NULL, 
	sealed_reservation_key BLOB NOT NULL, 
	created_at DATETIME NOT NULL, 
	backed_up_at DATETIME, 
	restored_at DATETIME, 
	restored_to DATETIME, 
	CONSTRAINT instance_pk PRIMARY KEY (id)
);
INSERT INTO "instance" VALUES(1,X'48A2365BEC865EEB80265A491553845D969A2F48C3605A57D6CF4AF0EFA67CC121E5569D635C2FEC801FEC0279182586AB31226F0F018D33D29F2FBD','2026-12-25 05:36:33.037941',NULL,NULL,NULL);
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
INSERT INTO "organisations" VALUES(1,'uni','Example uni',NULL,'vho.example.org',NULL,'["student", "faculty", "staff", "employee", "member", "affiliate", "alum", "library-walk-in"]','[]','[]',0,1,'none','none','none',12,12,NULL,NULL,'{}','{}',NULL,NULL,'2026-12-25 05:36:32.000000');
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
INSERT INTO "people" VALUES(1,'anna',1,'vho.example.org','Anna','Példa',NULL,NULL,'anna@example.org','operator','["affiliate"]','{}','pelda anna anna@vho.example.org anna@example.org',NULL,'2027-12-25',NULL,NULL,'2026-12-25 05:36:32.000000','$argon2id$v=19$m=8,t=1,p=1$cSje1MBHHbG1iMlUEIHvsQ$iiRW4BXWaqxMMKai53ZTUSj14FBowcdLvvcQNX82R20',1,1,'2026-12-25 05:36:32.000000',X'6D60CB0D3AC9B4BAF4CBCBB949B719A7FE0211762D52E044511D944BA6DBDFD4',1,1,'2026-12-25 05:36:32.000000','(command)','(command)',NULL,NULL,NULL,'[]',NULL,NULL,NULL,0,NULL,NULL,NULL,NULL,NULL,0);
INSERT INTO "people" VALUES(2,'bela',1,'vho.example.org','Bela','Példa',NULL,NULL,'bela@example.org','operator','["affiliate"]','{}','pelda bela bela@vho.example.org bela@example.org',NULL,'2027-12-25',NULL,NULL,'2026-12-25 05:36:32.000000','$argon2id$v=19$m=8,t=1,p=1$3X/jMP0lAIrKZz5b54iktw$fhc1/b9bTY/5Dd2Z79bkkW03V3jRr70eoyYFlibYjNA',1,1,'2026-12-25 05:36:32.000000',X'2D20C2AA4568BAE68FE8C0E2C94F6DDEABA60345F5E3848DC1781D67CF277A06',2,1,'2026-12-25 05:36:32.000000','(command)','(command)',NULL,NULL,NULL,'[]',NULL,NULL,NULL,0,NULL,NULL,NULL,NULL,NULL,1);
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
INSERT INTO "recovery_codes" VALUES(2,X'D58C31F1130452C7D026B28965EFE74ADDD0FE0069032BD58A4F501125A6DE8D');
INSERT INTO "recovery_codes" VALUES(2,X'736BA5DE23E1271504A0848CE7CD14D3072A237965CB0BEDBB7DCAD1ED846E32');
INSERT INTO "recovery_codes" VALUES(2,X'C56EB019973B5F5E8427F11A13B6FAD3543D30D1F9D7FFBB6AF248E4C1B146DB');
INSERT INTO "recovery_codes" VALUES(2,X'A748358CD4166FC81815D964E19DCB4BFC9BEDD1D35BDB9BF25A58409EF754B8');
INSERT INTO "recovery_codes" VALUES(2,X'F23C87CCDCCC3E627F2C9473D1D394148C6540523866E4C9023C47B0D40961FF');
INSERT INTO "recovery_codes" VALUES(2,X'9F1498AAF95C1D6D32BDECAF3C19D67D6D43F95850F7D01FE4995DBDABA59A05');
INSERT INTO "recovery_codes" VALUES(2,X'37D1866E1B415BF52DD480ECCDD3F045FFC7048CDD9CFE8F028D13751CB10817');
INSERT INTO "recovery_codes" VALUES(2,X'BBB839571EE181AF93FAF875DEE6A214439ABBD3FFC20095FA7477F44B3F5DF5');
INSERT INTO "recovery_codes" VALUES(2,X'F8D727A53AF1B009BA075AE9934FD38DB722B243EC1615649CDEE27D11DB7319');
INSERT INTO "recovery_codes" VALUES(2,X'39D72C41FCB90A1AD5625B72F0A3FFD6F26C0E0886BCBD0C0A0FB1403876835B');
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
INSERT INTO "saml_keys" VALUES(1,'signing','current',X'EF38F6768397968521AC407A1D304361ED8D024FCE70F55CF00877B56501ADA8E7D4D68AF54EE454CCF8ADF9BCD2BC1EA3FE1C86E91CA21EF932BB0414CDB373B29D4DE84DE7CE6F25F8E928403AC372D9276E3B649C2DFEB155A006E0A3B5D9F6F92114BF31CC741C121DA570CCABF3E8FD0833D97ADD754C969BFDFC555FAE0EAD2559CFC92EA9BB7761F089514A049236A7BB901DD358A79E7C211BFE6C435426DB9F7EE06AE2970800D075F869C92239CCA4DC988B0340E4E44E1B3EB57B267818379A9F20099F3869B14E309F33DF8B91F3C09BCA3585BC813BDF395CC205DC45F4DA57EB19CF584575B0C6CCB3DDA383A8D0A3EAF34EAA35715B405AD6F6487EB62F32486F733382B05EFC96073D4A705F511670BF10DFB2443EFFAD9140EDF44886559EB6D4A12CAB83214C9C2E9F870717A33945B5BE4546E04B77353D5CA9943958B448E728B37F6832146637E48E6B8B25F90F57A2B1C32F6053F6C23A3672A05062496D40BEA3C0915A9810CDE4D804023CC9D370845373B65F5B570E743B20F81EAD68D64326BCDD762AE62A22503DF0AFD7E6A72EFB307BC450C7299061FFC5C53CB609369B193145D6B8379D26DE13FDE520BFCCDE486278BE126A2B6F5EE615EE4BA033387953DB2123AB52520F50D14351E74836D7458FD7D9992C7162A9E50C9E1FA7780947989ACBD31E5D0907257EB0B0F2829C0ABAAF354B4FAC8EF051FB81B6A10362126059D06095536F902BF91454B7FCEB65988DF09F71A9502E6C75C954B2D8132ADB579DDC16D16B9B6989EE48460B42B6546808F860B80699213EE1416DE48A305378698DA91C794FB39EAD7CE9465095BA300372016130AB51C8A86041C1F458C2B4684A1C08044BD3C3E729DC178294A80EDDFA6981BB33483CBD936C0E74A24D0BFC5E867C0DB13847FF4EBC3DBFAAC0357FDB8089CC85E3437372D89EB5478B80A7F620A4FC2E1FB76F11928BD93711F716B23E07B2D3368402C2D03C13E5B45E576296B4E8FCCEBA9BCD240268A991EE8A48DE8D48A52E91A8F7E4000EB5848DFE94538E87D42A95371F977A5EA9FEE0BC158787D7C4B053E4D0780632B2888E18C1DF2EC49ADBE5B6DFC5FF1D60061DDBE2252E1C64D9E07376CF84E06C44B3D8610EAD825044E07016C4F816A742C5A44204989F2FA43B7464BB2EAD550A6BFDB07699D3F9A1FA0D2837990EE92298F15AA6D01719FB3C7AC0149CBE3ED1054DCD2169420FB081EB7C8A9CDD823C1A3EC3EA3C04ABDC0655DCAE8A881C61055C0D7CC4FB4FC7203F27E9A2B8D475563158AA58329CF730D85C8B2333A4B913FA7B508F63CDB2C9FD49D82078A3A5ECC96160A01FB4315ACE8B10A242816B2EB5BB7564B63FD1802977AC9BAAD9DA7EB6FA5F3A3819EDC4D4ECCEFCB3274D86D8D78ECBA4DB392E5B87028EB3D5E1444AF811BA7E4D4B142457999378BC7179A13BD3A1E559A508AC07ECEB8274CC376229E80315D80312CB0161F0726E30F6EF48C6D806CFB2DD43BBEBAD978B4CE0B1761EC4A9BFA2C933BE3DA2DB940EF81B7A6EB037F4C9B35B99D63C2248646697374426627563CFDE86152E31B198E8870BF1705B8C27EC8848E46475EA939B5C66F959D652101F750D57D4B2AB08776FF20FCF23E6E3B24E356FB2464118B9FF744243F1CBF6C876946BFB688D6D6CC3F3B85ABC060EF7F70A1FD4260C9211893A0C22C024B661A5E0DF4C88F5A29B7838770707BD22BE980ED7B2DB61',X'308202DB308201C3A00302010202140370859BD6ED7ABB21F30A0E9349826C213DD7F4300D06092A864886F70D01010B050030163114301206035504030C0B76686F207369676E696E67301E170D3233313233313030303030305A170D3433313232373030303030305A30163114301206035504030C0B76686F207369676E696E6730820122300D06092A864886F70D01010105000382010F003082010A028201010099C873CAD74FD4F313187CA6CBB0A2AF278505475162C007F1C63C556FA03A9185786DB64FDA130FA7B36CFEE5470760B197C86A705838AA764B7F9D57D0B5B09BB53230CF65CAA4AF574A7C4134ABC8169F6CACF9A182CA792C523A9418132972705541FA297346065C2E8634C7B408401469D5342B91104F115ADCDBA27286270125C1F6441966B6440570919FF5547FA1A3795BE07575A1D865F13535C98869F228B1A72A1CDC41C6E971BE1B31A290A2D0C4DCB66123DB0DB35E526E3C22AD0A1DF91844DF074227ADE4925C51EA2F48884FD9A48FE4D7ACEF468C86A03CA36AEB084FB13DC450E6DFFD3ECBF9105F5D9E67742A043AF683139641FD37FD0203010001A321301F301D0603551D0E041604145189C267644259FB3E566B2A25F73434DE020BC2300D06092A864886F70D01010B05000382010100067112E591C9C49DF7BC943BA9FAD0DCEEC21AC23E38038E4329A5C9D77F8E9CE7CC2A618402319A13A1B3DB2C5D26554EA7AB8643776499B4CD7AEC86F77507EB654B461A399937AF20B7070AA7556FD26DC62EF84B244895BC5DBF6228AD702E0C1796812583356B2830D639E240CBF22E28CE7C5FA7EE0A9DFC1D70712118D0EDE11591DBA5E8BC9AAAAFDA32FA72197B3CE342831DE04F1915ED4372B7681845534630F7EFAD8DD2F6E5C758864B36E0E57DBA67DCE250D1FF9514E212DB62C35CB8A4F1005FB16FFA6A57F7CA9CA13E54963D8D8DB4A9E834DE20C498D2D97314145F998F7DD6A69BB6EF49E32F7C2D2869A529A72197CBE86915959DAE','2026-12-25 05:36:33.037941');
INSERT INTO "saml_keys" VALUES(2,'encryption','current',X'8FD0875871E78DA943C50CB49A559CB0BE0603FEF723ABEC0B8791168F80500621CD8E19C585D9B53C45D5BF34911FF8AC3552DE7EA27765309825CEA1149D775A559CE3D4EDBB6F37F9971C5CFE0E3D9BAE67D034E0DE43ED29600F25A1A555C2307455AF618B3439F6CFB3F02DB8D606BE1D3FC50EA27714D062CD3D463466BC51625F8EFBFA7CB35642B4BD03DE48604D15CE813174CB978D2088F54D1C3367BDACF7596FEFAF4DE20F668C53DDACCD336F698AAEE02205F2F0AD52A19AB5776DB75B36B96E76A29A70A3C45AAC3B3A24FFC68E8F66292140BA79D408AFF00CA3A35C879092749CC6D30F95D4739217DD695FC66C54B5A663E37DD7C07D35DDC0363B66014E4AF68E06EA33F53F75AFC8B7CEA6CF8EB3F88FF3F17491B1A3714DCFD01B81D5D0DF1DC846227DDB0A50A3126719D120D154FF99C1161384E16D6DB8FA290A8E89EE3B50B489101A24234C78E80F78AB5841A520BB6C43474BDB43056ACE6D47236C995598C58125C5A2591E648695B4C5381F71546D808316E5468A7A0D6CC086EDC958BA37323DBA57D738D1377E007731CBAF8BC2ED0FEBCA5A96F30986F575F3DD58A07ADEC47FE1C6A38A467258340547F0C730BCF34CC824873B582CDCA6F3EA66E382902866752FCE806F90B0E366224A37924444EB2E5FF04262F2D6C7F9A5957BE1EF6489E52C39BEE21A0458E0320A4EBCDC746B137E73625FEE3380F6683D0D32632FFD9D0AC082A6EAC087B4CD1D4B827660E95168C0DD646A0B603BC828679B68EC797CF75D97B2567BA4E91AEAE906192C4DF118112EDD3C542D32155A09F226178E212830E5326A5DD53F2B0D5256049A6835497399475CA2043EC5721DCA3E716CA483C14A03D35891FA45E77B1D0C483AACA79B9E24EBDB0F72009B3AD00F0408C219EDBB45A3AE3B5662908F706B9BAC201C874B24FAB852748DA2C295756EC84261B90C770FB889FEA50ECBC0C8C6651E2B40B780A01F4F498B7B5536B5A10D24A1BC7B7C2EF97548CA57A66743CB991E90ED386F7F53C3982D06BA7787E1099D8C65C1AD2DBF049CC5F93CCF65A6BABAD454E74B7D712575BDAE6022407069B392F293B69F0981C434841A3625B2B7F489DC01B9F5A1A914C20D4E83C806E310C3CE4FEA948E5EE026251422F91C660582BA74DB7FE20C125B41B3F90E854D056AA44DF56775767F48FCB1DB20199C586B34EB36506BEC31B2CC379D82AE397DEF8C709EBBE124B60B6B20348BD7AD09EA031E2C68CE7D3CBF9067A865C11CAE23CE5C17AF0ED6D19A07A456EDC8FFBF934FFD069A52CAD4140E590BF77425EE84B69E71EF801B66A66BB634E6FF97285CCB66085D17287F766B618C15DA4FE63F7EAA716D1D85E0FB9B35C9519E7C7C8AF4EFDE7AEC051B5A87297E94D19A3E7741D3CE87D00EAFC4C8746195BCE86B2A6AEECC872D92CC488E8B21C6317090B01F1749C983DA160AA1E7AED7757D2D015960C5F6A99D899F6C297324EAE4BE7A3722ED00DB3AA1EEB8D6EAE16CAA32A7CFE16AEFE32BCDBD61428DB30984AEF750C55B06DD1333DAE55C0CE648BF2A43B4B41296E3B953BC0B99F0F7DBCC158DDBA362F439C44C9CC2D25FD237871251617E7804E7F6EF6BDD9054A9723A55EEEA613B22E43F3CA716CAB0BCE9BD0A31843DCEE9B1794223AB5D0202318BEAC6DC74D74106492B729132761F463DFCE8BACC4693F43EE0F763CC40881481F3FA13AACD270AE6313C86D244',X'308202E1308201C9A00302010202144A55E02632C36B244D7426E5D585A12F392C2CE6300D06092A864886F70D01010B050030193117301506035504030C0E76686F20656E6372797074696F6E301E170D3233313233313030303030305A170D3433313232373030303030305A30193117301506035504030C0E76686F20656E6372797074696F6E30820122300D06092A864886F70D01010105000382010F003082010A0282010100E86E64EACE7BC7464A58291BCE53EE763F751770AB2477E80B6F6BB552025AB447290A4747651BC169F07F3748FF32E1062F27A7ED45494EF6D723E6732D2AC0AE6F6DAF6E53397DDD77944ABFE6732BFC6A531E824A0001D1937C4E660E227FC342A74E5A697CE6FA2B77DE55BE681849890D9C4874EC8EBB70C6573F80C87B9306882CF259BEF0A3A7754D1A7271D3B59397A33A8D3D980E9D11B5AD4FC826F3221567DB62182A1D054865BC51C047CFAE03D9D23A88E08CDBD810BC291FF6F66C1CC0184FCDDD09B3404D619B8646128031BBBEC58D8351B1EF9C5FB66D1D98CC445AF53451A3B7EDF920A61058E1852F6D891EE7E5A16C68619160C72A430203010001A321301F301D0603551D0E04160414F0A1BA8F7842D6353540316CBF1842FFE8362A92300D06092A864886F70D01010B050003820101007A3430E2BDB05954B51460287ED207B314745FB3F5EE9BE54E31E4319150378FCE6E509ED3F62E370E85A6CCBD87EA24549A3832BFAE5F23A6A58CEEE85B3473BD2D261D0BAFC4470D4DA25F62C3D38B98372B381F6D571571D33655EB989A08A211A93E9AFC802E23751CAB30BB22495238F2EC8243492B807B9D5D2944DEA270878B96EF7826662222B9B7AAA617191535228DA106CDA259810FDC99CBBF0D6CF8296AB4B0EDEEC10A6975B521718B5DEBF65CEE7200ED2686BB71DBF6FF536C0EA8DF6A28B4703F22F31DD4C0DCA6B4CD2912B8351CB4676CC4320E7E7089CF3549C32E2368449D6FEE3E1D8EB222690BDFB233116EFE9FBD07FD7174BF22','2026-12-25 05:36:33.037941');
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
INSERT INTO "session_services" VALUES(1,'https://wiki.example.org/sp','urn:oasis:names:tc:SAML:2.0:nameid-format:persistent','TPXO7EIIPGUGPTZLNIICBFMPXDGKFNPK','_326eba2968b4c574086ab29b14ebde5b04b4b9b8');
INSERT INTO "session_services" VALUES(2,'https://wiki.example.org/sp','urn:oasis:names:tc:SAML:2.0:nameid-format:persistent','CXXFYGNSEITIVLTJIRFF5OGBJGL6ZYW6','_24fe4ddf2ff03601ada5ec369d37db508efae4dc');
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
INSERT INTO "sessions" VALUES(1,X'670DB0C5121736043AE03B67E67E90D6F310F70F4C8430311378BAA8CF99B99D',1,1,'2026-12-25 05:36:32.000000','2026-12-25 05:36:32.000000',NULL,'2026-12-25 05:36:32.000000','192.0.2.1','python-requests/2.34.2',NULL);
INSERT INTO "sessions" VALUES(2,X'E05F7806FAAB07A96877024B85E089D71E48462B74D7219431B6275259983ECB',2,1,'2026-12-25 05:36:32.000000','2026-12-25 05:36:32.000000',NULL,'2026-12-25 05:36:32.000000','192.0.2.1','python-requests/2.34.2',NULL);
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
INSERT INTO "sign_ins" VALUES(X'5DE83A99B3F27A84E563B593BFFC88CB03E8F1960AC8FBA197AB232A5478A08E','https://wiki.example.org/sp',NULL,NULL,0,NULL,1,'2026-12-25 05:36:32.000000');
INSERT INTO "sign_ins" VALUES(X'E6B5B33CC1D2FCEE73BF952B8418B02A91D26C9EE66B7A74D2AE0CC0B60E7224','https://wiki.example.org/sp',NULL,NULL,0,NULL,1,'2026-12-25 05:36:32.000000');
INSERT INTO "sign_ins" VALUES(X'5FA74549FCAD3B672F1ADB090A1B3EA689E752B8EDF748E2CF956B618EB0195A','https://wiki.example.org/sp',NULL,NULL,0,NULL,1,'2026-12-25 05:36:32.000000');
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
INSERT INTO "sources" VALUES(1360245188434418257,'federation',1,'/tmp/tmpqylw9y6j/federation.xml',0,0,1,'["-----BEGIN CERTIFICATE-----\nMIIC2TCCAcGgAwIBAgIUd0O0QavguozvB5vS3fh0KZIVQM8wDQYJKoZIhvcNAQEL\nBQAwFTETMBEGA1UEAwwKZmVkZXJhdGlvbjAeFw0yMzEyMzEwMDAwMDBaFw00MzEy\nMjcwMDAwMDBaMBUxEzARBgNVBAMMCmZlZGVyYXRpb24wggEiMA0GCSqGSIb3DQEB\nAQUAA4IBDwAwggEKAoIBAQDHCWu529nSyUlyVzYG+NBJeYzf4VaZtzTKnCyr1tZX\nhi9KcFSvozcrkNU9PAsiaSa7ij0oTyydKxqssKDHRD9Tzt0RZ+BYhg/3z9LLLay8\nt7pkL6qigYJszTEN00p7L7EWHVV4OD2MPY7r0sfHt6nqe5jodn/JBuJzFd2vCDzT\ncnIOTD9r1kKt40kz5x7DkH2wsgpfE5iLCc1mUFE4EEMTOY53PnNXnBKfbbqmOA+2\n3V4Fi9dFUlqDpOnVa4VdTsvPwSzwFtUfCrTTt5rwBLm/lvGFOEKYCyRsl+8ypopH\nYOjyNy3IFlq8L5bfmU9Dldx3KqPKDM7FyY4+AMs3OEMhAgMBAAGjITAfMB0GA1Ud\nDgQWBBTez4jXFaxVrcBbFWCvVJoQCGv25TANBgkqhkiG9w0BAQsFAAOCAQEAjlLw\nwq99a1cOdJwXXxrEi9FiXxUfe/0ZAzAwrO7T4S9h2gkqCfitXz4vqi+d6T4MaOVG\nStHi06JA2UhCg8ndEMuRtSGkcs3+hwAJ1Uq1XYsRX19pJRRSF4Pys7oWhSop6dI+\nQP0uM1vgut8E/GE3La4BjSK04tLm2xTFopR3uANRjof6d9tq+RMwcZew6Qem6uIs\nX8E7TyGURZYQ9+8JFAM0kyt/o72l2KP/BoPqG/1LzRsJE+W6OTbb7zxCIiz0PSlg\nVaQK0GpZgqzQYdJAjhLhA9eEM3FgpesXwVMVzh/tyjioJBFP2mpWSRAph0uU0GLy\nUJjSdM0dRhGi9Xf3fw==\n-----END CERTIFICATE-----\n"]','[]',0,0,1,'-----BEGIN CERTIFICATE-----
MIIC2TCCAcGgAwIBAgIUd0O0QavguozvB5vS3fh0KZIVQM8wDQYJKoZIhvcNAQEL
BQAwFTETMBEGA1UEAwwKZmVkZXJhdGlvbjAeFw0yMzEyMzEwMDAwMDBaFw00MzEy
MjcwMDAwMDBaMBUxEzARBgNVBAMMCmZlZGVyYXRpb24wggEiMA0GCSqGSIb3DQEB
AQUAA4IBDwAwggEKAoIBAQDHCWu529nSyUlyVzYG+NBJeYzf4VaZtzTKnCyr1tZX
hi9KcFSvozcrkNU9PAsiaSa7ij0oTyydKxqssKDHRD9Tzt0RZ+BYhg/3z9LLLay8
t7pkL6qigYJszTEN00p7L7EWHVV4OD2MPY7r0sfHt6nqe5jodn/JBuJzFd2vCDzT
cnIOTD9r1kKt40kz5x7DkH2wsgpfE5iLCc1mUFE4EEMTOY53PnNXnBKfbbqmOA+2
3V4Fi9dFUlqDpOnVa4VdTsvPwSzwFtUfCrTTt5rwBLm/lvGFOEKYCyRsl+8ypopH
YOjyNy3IFlq8L5bfmU9Dldx3KqPKDM7FyY4+AMs3OEMhAgMBAAGjITAfMB0GA1Ud
DgQWBBTez4jXFaxVrcBbFWCvVJoQCGv25TANBgkqhkiG9w0BAQsFAAOCAQEAjlLw
wq99a1cOdJwXXxrEi9FiXxUfe/0ZAzAwrO7T4S9h2gkqCfitXz4vqi+d6T4MaOVG
StHi06JA2UhCg8ndEMuRtSGkcs3+hwAJ1Uq1XYsRX19pJRRSF4Pys7oWhSop6dI+
QP0uM1vgut8E/GE3La4BjSK04tLm2xTFopR3uANRjof6d9tq+RMwcZew6Qem6uIs
X8E7TyGURZYQ9+8JFAM0kyt/o72l2KP/BoPqG/1LzRsJE+W6OTbb7zxCIiz0PSlg
VaQK0GpZgqzQYdJAjhLhA9eEM3FgpesXwVMVzh/tyjioJBFP2mpWSRAph0uU0GLy
UJjSdM0dRhGi9Xf3fw==
-----END CERTIFICATE-----
',0,'2026-12-25 05:36:32.000000','2026-12-28 05:36:32.000000',NULL,NULL,NULL,1,1,0,'2026-12-25 05:36:32.000000','2026-12-25 06:36:32.000000',NULL,0,NULL,NULL,'{}');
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
INSERT INTO "throttles" VALUES(X'A35442585FACE84F87A2F76E57369C27AF9DA93EDF24D01618188ADEDAD52C93',X'B117DFF7EBA0790AC6F581EFAFE8A418F1364C256DB79A25D9E8843AE775DA5D',0,'2026-12-25 05:36:32.000000','2027-01-24 05:36:32.000000','2027-01-24 05:36:32.000000');
INSERT INTO "throttles" VALUES(X'1BD0CC38814123FB4575B3F82C61D1F51F27DE2C1739F3C3F9D932FCAF96F108',X'B117DFF7EBA0790AC6F581EFAFE8A418F1364C256DB79A25D9E8843AE775DA5D',0,'2026-12-25 05:36:32.000000','2026-12-24 05:36:32.000000','2026-12-25 05:46:32.000000');
INSERT INTO "throttles" VALUES(X'0D85E1D17C0E605D1EAA69F9BD7B0BAD8EE1CBBAA44D3366EA5618A3E3BE5522',NULL,0,'2026-12-25 05:36:32.000000','2026-12-24 05:36:32.000000','2026-12-25 05:36:37.000000');
INSERT INTO "throttles" VALUES(X'5C1C3AC3C5F5AA5967562F57684C068052530B24654DB5D8CB33027433C27228',X'B117DFF7EBA0790AC6F581EFAFE8A418F1364C256DB79A25D9E8843AE775DA5D',0,'2026-12-24 05:36:32.000000','2027-12-25 05:36:32.000000','2027-12-25 05:36:32.000000');
INSERT INTO "throttles" VALUES(X'E6AD72EF957085C3D300E39EEB7678E1D5EBBDB7DDF28BF10E130934D43D9A3A',X'A08D44D1150F0FA8EBED9D38363EA79F863BE96E76A08F6225DA50379F5F5117',0,'2026-12-25 05:36:32.000000','2027-01-24 05:36:32.000000','2027-01-24 05:36:32.000000');
INSERT INTO "throttles" VALUES(X'E55790C78B0035BF360070DC386C059F3D86D1AB28AA3392D00ABB63C9769FB3',X'A08D44D1150F0FA8EBED9D38363EA79F863BE96E76A08F6225DA50379F5F5117',0,'2026-12-25 05:36:32.000000','2026-12-24 05:36:32.000000','2026-12-25 05:46:32.000000');
INSERT INTO "throttles" VALUES(X'F01BEFFF4144B6354696D0D2454D268BCBEAA4CCDC80B9B43CFACF1AAB3C4914',X'A08D44D1150F0FA8EBED9D38363EA79F863BE96E76A08F6225DA50379F5F5117',0,'2026-12-24 05:36:32.000000','2027-12-25 05:36:32.000000','2027-12-25 05:36:32.000000');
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
INSERT INTO "username_reservations" VALUES(X'EFB69B738AB85D4429D5F47E72B4D3A7D6BBA85B42BA7E0B0966AC1BE5BDF90F');
INSERT INTO "username_reservations" VALUES(X'E7FEAE39592B9A9C52DA26BEBBF2491A715F0B170534952A4B40A4290C6B3636');
INSERT INTO "username_reservations" VALUES(X'E071296A783E3A5D80F64DF5623CD09ACBF2315BDEF9A2BFC898C5C448825321');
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
