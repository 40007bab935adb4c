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
INSERT INTO "audit" VALUES(1,'2026-12-25 05:10:20.151546','document.published','(command)',NULL,NULL,NULL,NULL,'{"kind": "terms", "version": 1}');
INSERT INTO "audit" VALUES(2,'2026-12-25 05:10:20.151546','document.published','(command)',NULL,NULL,NULL,NULL,'{"kind": "privacy", "version": 1}');
INSERT INTO "audit" VALUES(3,'2026-12-25 05:10:19.000000','source.added','(command)',NULL,NULL,NULL,NULL,'{"source": "federation", "location": "/tmp/tmp0ot90zi4/federation.xml", "pins": ["947e4a7fdf2756132203862f7e8275086e42b6d1fc52b419fcb59364b0ce6799"], "allow_sha1": false, "first": false, "test_only": false, "mdq": false, "categories": true}');
INSERT INTO "audit" VALUES(4,'2026-12-25 05:10:19.000000','organisation.added','(command)',NULL,NULL,'uni',NULL,'{"scope": "vho.example.org"}');
INSERT INTO "audit" VALUES(5,'2026-12-25 05:10:19.000000','person.registered','(command)',NULL,'anna','uni',NULL,'{}');
INSERT INTO "audit" VALUES(6,'2026-12-25 05:10:19.000000','person.activated','(command)',NULL,'anna','uni',NULL,'{}');
INSERT INTO "audit" VALUES(7,'2026-12-25 05:10:19.000000','terms.accepted','(command)',NULL,'anna','uni',NULL,'{"version": 1}');
INSERT INTO "audit" VALUES(8,'2026-12-25 05:10:19.000000','session.signed_in','(visitor)','192.0.2.1','anna','uni',NULL,'{}');
INSERT INTO "audit" VALUES(9,'2026-12-25 05:10:19.000000','consent.given','(visitor)','192.0.2.1','anna','uni','https://wiki.example.org/sp','{"attributes": ["eduPersonTargetedID", "eduPersonPrincipalName", "displayName", "mail"], "unticked": []}');
INSERT INTO "audit" VALUES(10,'2026-12-25 05:10:19.000000','sign_on.answered','(visitor)','192.0.2.1','anna','uni','https://wiki.example.org/sp','{"assertion_id": "_8ddfedc7047986abbe8fb52964ffde8a5af2cf0c", "identifiers": ["L3JXYKQLGZLQ7LLVW474RPPVHGJSGUZF", "anna@vho.example.org"], "attributes": ["eduPersonTargetedID", "eduPersonPrincipalName", "displayName", "mail"]}');
INSERT INTO "audit" VALUES(11,'2026-12-25 05:10:19.000000','person.registered','(command)',NULL,'bela','uni',NULL,'{}');
INSERT INTO "audit" VALUES(12,'2026-12-25 05:10:19.000000','person.activated','(command)',NULL,'bela','uni',NULL,'{}');
INSERT INTO "audit" VALUES(13,'2026-12-25 05:10:19.000000','terms.accepted','(command)',NULL,'bela','uni',NULL,'{"version": 1}');
INSERT INTO "audit" VALUES(14,'2026-12-25 05:10:19.000000','session.signed_in','(visitor)','192.0.2.1','bela','uni',NULL,'{}');
INSERT INTO "audit" VALUES(15,'2026-12-25 05:10:19.000000','consent.given','(visitor)','192.0.2.1','bela','uni','https://wiki.example.org/sp','{"attributes": ["eduPersonTargetedID", "eduPersonPrincipalName", "displayName", "mail"], "unticked": []}');
INSERT INTO "audit" VALUES(16,'2026-12-25 05:10:19.000000','sign_on.answered','(visitor)','192.0.2.1','bela','uni','https://wiki.example.org/sp','{"assertion_id": "_e6d45cd9e2be6785a99b4ebaf44134c820f1a1d0", "identifiers": ["GGXPIZ3BKGKCUSR4BWA6ICX2YNCRRXJK", "bela@vho.example.org"], "attributes": ["eduPersonTargetedID", "eduPersonPrincipalName", "displayName", "mail"]}');
INSERT INTO "audit" VALUES(17,'2026-12-25 05:10:19.000000','person.registered','(command)',NULL,'erased','uni',NULL,'{}');
INSERT INTO "audit" VALUES(18,'2026-12-25 05:10:19.000000','person.activated','(command)',NULL,'erased','uni',NULL,'{}');
INSERT INTO "audit" VALUES(19,'2026-12-25 05:10:19.000000','terms.accepted','(command)',NULL,'erased','uni',NULL,'{"version": 1}');
INSERT INTO "audit" VALUES(20,'2026-12-25 05:10:19.000000','session.signed_in','(visitor)','192.0.2.1','erased','uni',NULL,'{}');
INSERT INTO "audit" VALUES(21,'2026-12-25 05:10:19.000000','consent.given','(visitor)','192.0.2.1','erased','uni','https://wiki.example.org/sp','{"attributes": ["eduPersonTargetedID", "eduPersonPrincipalName", "displayName", "mail"], "unticked": []}');
INSERT INTO "audit" VALUES(22,'2026-12-25 05:10:19.000000','sign_on.answered','(visitor)','192.0.2.1','erased','uni','https://wiki.example.org/sp','{"assertion_id": "_4d0f5a63193ac1194f0fc0ca1cd1266a7db45467", "identifiers": ["7TH66RX6YLU7BE7U5P3D6TZDQN4ZHE73", "erased@vho.example.org"], "attributes": ["eduPersonTargetedID", "eduPersonPrincipalName", "displayName", "mail"]}');
INSERT INTO "audit" VALUES(23,'2026-12-25 05:10:19.000000','factor.added','(command)',NULL,'bela','uni',NULL,'{"kind": "app"}');
INSERT INTO "audit" VALUES(24,'2026-12-25 05:10:19.000000','person.erased','(command)',NULL,'erased','uni',NULL,'{}');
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
INSERT INTO "consents" VALUES(1,'https://wiki.example.org/sp','{"eduPersonTargetedID": "56ae36715ad7b891b26589fa19cbf1073a625acf72226999d66f07bdfe9bf129", "eduPersonPrincipalName": "ca767868a3766bedc68ad136f64bf3a55c3116306653165ecb7aedd01ba355cd", "displayName": "f6957cd513ebfee5a9034653e48b5a4086c01c71153d368e83a59caf94a2a6fc", "mail": "e991b0eec8bfbb2c22c8f29d9c18634e30a47636342d94045c1f076f19eaf81a"}','["eduPersonTargetedID", "eduPersonPrincipalName", "displayName", "mail"]','[]','2026-12-25 05:10:19.000000');
INSERT INTO "consents" VALUES(2,'https://wiki.example.org/sp','{"eduPersonTargetedID": "3feb0206a18f793fac081990070b6cd57a3fd7f19136e8a5899eea4486d7718b", "eduPersonPrincipalName": "01055905b749d8f0739fcbd4a823dd41b8237c7635c450f857f1e7520ea530fe", "displayName": "c86b096256034989799c8e5c3a1863fd013742c5888a0bf61ed044b60705b799", "mail": "8912f56772e229ee7c13d50ef19b080964d08c08149c62cd5fef47bde37b7473"}','["eduPersonTargetedID", "eduPersonPrincipalName", "displayName", "mail"]','[]','2026-12-25 05:10:19.000000');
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
6. A bejelentkezéseket naplózzuk, hogy a visszaélések felderíthetők legyenek.','2026-12-25 05:10:20.151546');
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

Adatai helyesbítését vagy törlését az intézményétől vagy az alább megadott ügyfélszolgálattól kérheti. Törlés után csak a naplókat őrizzük meg a meghatározott ideig, valamint olyan vissza nem fejthető kódokat, amelyek megakadályozzák, hogy a felhasználónevét és az azonosítóit más kapja meg.','2026-12-25 05:10:20.151546');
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
INSERT INTO "entities" VALUES(1,1182438132708852105,'https://wiki.example.org/sp',1,NULL,X'092958C5D6F3FCCFEA74500D5E4F8A2E3FD39B7420642056F1012802471560D0',NULL,0,'{"en": "Wiki"}','{}',NULL,'https://wiki.example.org/sp wiki','{"entity_id":"https://wiki.example.org/sp","presentation":{"names":{"en":"Wiki"},"descriptions":{},"information_urls":{},"privacy_urls":{},"organisation_names":{}},"consumers":[{"binding":"urn:oasis:names:tc:SAML:2.0:bindings:HTTP-POST","location":"https://wiki.example.org/sp/acs","response_location":null,"index":0,"is_default":null}],"keys":[{"public_key":"MIIBIjANBgkqhkiG9w0BAQEFAAOCAQ8AMIIBCgKCAQEAqn6q3s9/hgQaSlUYF6e78Pbo6browfTmr47seIa5gbV/+EqBxGtmf+p+ipjXtwTF38GsFUMnwMCF/DxxZSJERm1jTRaZUuGknuIzKx88xyzPW2j80AoHpNh7YCSXS0bqZ5Rv90swDEwnXugWOpXL7zjDww+/UgyZJ0ZV2+GT4l9qJUW+jxHCT/ybyN3ZnWoeaVHAOv42aib0kPBwRq1bQd4gzETwq/Y6O5zO+BTR0zaxqh8ZdTHm5FufivW+6UYw9ieijvLhcYUVnkZSX7uHLR9Lj+i6JvnGC1DxK3/klUB6omGkWh1lzBV5h2eGU6LcRvE572SC1CYgJ/ao5LpG7wIDAQAB","certificate":"MIIC0zCCAbugAwIBAgIUS+RzyhMG2GlG9RQt8Ke1QleRlXcwDQYJKoZIhvcNAQELBQAwEjEQMA4GA1UEAwwHc2VydmljZTAeFw0yMzEyMzEwMDAwMDBaFw00MzEyMjcwMDAwMDBaMBIxEDAOBgNVBAMMB3NlcnZpY2UwggEiMA0GCSqGSIb3DQEBAQUAA4IBDwAwggEKAoIBAQCqfqrez3+GBBpKVRgXp7vw9ujpuujB9Oavjux4hrmBtX/4SoHEa2Z/6n6KmNe3BMXfwawVQyfAwIX8PHFlIkRGbWNNFplS4aSe4jMrHzzHLM9baPzQCgek2HtgJJdLRupnlG/3SzAMTCde6BY6lcvvOMPDD79SDJknRlXb4ZPiX2olRb6PEcJP/JvI3dmdah5pUcA6/jZqJvSQ8HBGrVtB3iDMRPCr9jo7nM74FNHTNrGqHxl1MebkW5+K9b7pRjD2J6KO8uFxhRWeRlJfu4ctH0uP6Lom+cYLUPErf+SVQHqiYaRaHWXMFXmHZ4ZTotxG8TnvZILUJiAn9qjkukbvAgMBAAGjITAfMB0GA1UdDgQWBBQooFWr0yfaZ8pT3dHWGLRtWl8u+TANBgkqhkiG9w0BAQsFAAOCAQEAevCZr6lCaI4vVGo7vq66ME8Chelyyi5v2UxTY4Xx7IiXWKdiiighcf843ycGo0XviLI06K15bqsrp5VcuiceAUiwLExGdRy8chmvMTVDjGtwbSmG5jvYKcjpaqmvWPM2GqoK5oGOFYhe71Wk5ysWLtcg4Szb0k17fi/njLxwPS1Kh6jD05WQuKzOAoZ+qPBMAg+8rru8/6heuhX902OyMQrFbVqddkDWYXcxC3ydJuwszHUWnonIuxhZ/KTCePagM/jprWeQ64OBBiwQNK3eSIIhLVsPJ1W6WZ0p30ZB6RHber7g+J6XoI+7GlstWZp1kPPajaZlzzVsIImaeR8C4Q==","signs":true,"encrypts":true,"encryption_methods":[]}],"attribute_sets":[{"index":0,"is_default":null,"requested":[{"name":"urn:oid:1.3.6.1.4.1.5923.1.1.1.10","is_required":true,"values":[]},{"name":"urn:oid:1.3.6.1.4.1.5923.1.1.1.6","is_required":true,"values":[]},{"name":"urn:oid:2.16.840.1.113730.3.1.241","is_required":false,"values":[]},{"name":"urn:oid:0.9.2342.19200300.100.1.3","is_required":false,"values":[]}]}],"name_id_formats":[],"signs_requests":false,"wants_assertions_signed":false,"signing_methods":[],"digest_methods":[],"categories":[],"logout_endpoints":[],"subject_id_requirement":null,"security_contacts":[]}',NULL,NULL,NULL,NULL,NULL,NULL,NULL);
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
INSERT INTO "factors" VALUES(1,2,'app','',X'D23BA03EDB978A550641A0105BD13A855481A9E1EBE9705515EEA97E1F82A87B',X'E0C977A2DCC260A49B95CEF4AA085F5A83CBBBC59AAD0B1A191286917E789988A233A2B88EC13B78C396A2AF4D04B5DF5AE14C090AE8235546CB63A1',59939180,'[]',0,'2026-12-25 05:10:19.000000',NULL);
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
INSERT INTO "identifiers" VALUES(1,1,'https://wiki.example.org/sp','name-id','L3JXYKQLGZLQ7LLVW474RPPVHGJSGUZF',X'458EEEEC1DDAC330CDA089FA5C574931B2E9DB30A5363B8AE1A3C97B431E53FD','derived','2026-12-25 05:10:19.000000',NULL);
INSERT INTO "identifiers" VALUES(2,2,'https://wiki.example.org/sp','name-id','GGXPIZ3BKGKCUSR4BWA6ICX2YNCRRXJK',X'6F98F0B87AED0404EBFCCF83BCFAEDEFCFE7F6807962010AC2152AD70EE70A91','derived','2026-12-25 05:10:19.000000',NULL);
INSERT INTO "identifiers" VALUES(3,NULL,'https://wiki.example.org/sp','name-id',NULL,X'EE898A3E2E363961869D4B672E3C6D8E86DE680B84B03EE25CE31556C0AD57E4','derived','2026-12-25 05:10:19.000000','2026-12-25 05:10:19.000000');
CREATE TABLE instance (
	id INTEGER NOT NULL, 
	sealed_reservation_key BLOB NOT NULL, 
	created_at DATETIME NOT NULL, 
	backed_up_at DATETIME, 
	restored_at DATETIME, 
	restored_to DATETIME, 
	CONSTRAINT instance_pk PRIMARY KEY (id)
);
INSERT INTO "instance" VALUES(1,X'DF17B377FFD364A4D6A59577ABA794F74D44858D8B50E808EA63E6FFE60C2ACEEAA613EC4FE1A9CE3948AB6766F365A422AC32BE9BEF4C11D990AE95','2026-12-25 05:10:20.151546',NULL,NULL,NULL);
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
INSERT INTO "organisations" VALUES(1,'uni','Example uni',NULL,'vho.example.org',NULL,'["student", "faculty", "staff", "employee", "member", "affiliate", "alum", "library-walk-in"]','[]','[]',0,1,'none','none','none',12,12,NULL,NULL,'{}','{}',NULL,NULL,'2026-12-25 05:10:19.000000');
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
INSERT INTO "people" VALUES(1,'anna',1,'vho.example.org','Anna','Példa',NULL,NULL,'anna@example.org','operator','["affiliate"]','{}','pelda anna anna@vho.example.org anna@example.org',NULL,'2027-12-25',NULL,NULL,'2026-12-25 05:10:19.000000','$argon2id$v=19$m=8,t=1,p=1$YMJkPRsz+FnVDPugeYeMWQ$W+p2PCd02S8P8YinPPqivjnDhkXLY4rSL8jI+3lXSvs',1,1,'2026-12-25 05:10:19.000000',X'719383798859ECF3A52FF376D9C719E7C45904155CBB27514183B928CC9300CA',1,1,'2026-12-25 05:10:19.000000','(command)','(command)',NULL,NULL,NULL,'[]',NULL,NULL,NULL,0,NULL,NULL,NULL,NULL,NULL,0);
INSERT INTO "people" VALUES(2,'bela',1,'vho.example.org','Bela','Példa',NULL,NULL,'bela@example.org','operator','["affiliate"]','{}','pelda bela bela@vho.example.org bela@example.org',NULL,'2027-12-25',NULL,NULL,'2026-12-25 05:10:19.000000','$argon2id$v=19$m=8,t=1,p=1$YpxUsXb2784HlG+tfE/zAQ$Ceces2yHBBMqC6kOqlTR7iZi1wNv4Ne/AwrZVyCbOYk',1,1,'2026-12-25 05:10:19.000000',X'55C7644899D7DA45D1E83A6F3033BE065B78808BD2CB13F48B41C64B84755DD1',2,1,'2026-12-25 05:10:19.000000','(command)','(command)',NULL,NULL,NULL,'[]',NULL,NULL,NULL,0,NULL,NULL,NULL,NULL,NULL,1);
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
INSERT INTO "recovery_codes" VALUES(2,X'69807D96D90E76F4F05A8772FC7F12DC691506F59A67E6BA84E47E81819E2A43');
INSERT INTO "recovery_codes" VALUES(2,X'8AFE5E2B74CEB0F2FB6DEE874C7DDAAB68A90152B01DFA4F8977930C2007A691');
INSERT INTO "recovery_codes" VALUES(2,X'315FE2122ED45C06825B02EC35B79CB46DE884922660384DE83EDE726DECB424');
INSERT INTO "recovery_codes" VALUES(2,X'76CC9076EBF27D2EC93E7F22571EF2D3558BE38A52DA9CEE8D1238008BE09233');
INSERT INTO "recovery_codes" VALUES(2,X'01BE60196B7076D8AE61E22EEC0F73565DF975AA6F2D505E87FB23945C2ADEF4');
INSERT INTO "recovery_codes" VALUES(2,X'C2C0DC7A8955AE6E20E601840027930136515A42FECCBB747B3CBF3A21DA64C7');
INSERT INTO "recovery_codes" VALUES(2,X'7AABFA89D7CD3F97A3082C194D3F5B55FA2780A36B2D8105B90D447FD0A7ED62');
INSERT INTO "recovery_codes" VALUES(2,X'7218AD606B797E73880C0185CC2D62103BB07DD6A1CC1C346C3CFA8047440AF3');
INSERT INTO "recovery_codes" VALUES(2,X'F6E2DE8170170F2BC2EA7C5C538AF4C4116D3C8264C84EF15140B25ED2146B56');
INSERT INTO "recovery_codes" VALUES(2,X'5E4B143A0C63EE60335E595CDB92F1200D33D2EE8517B6AB9B8ECEE5AA018F52');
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
INSERT INTO "saml_keys" VALUES(1,'signing','current',X'7CC5219940E1290B74D97AED063C9C8E018A1D5E03DE427F8AD37C3F15E56089924034D1456D734E810C41A6CFC555C4D29842BD9BCC98C27E174EE86D349AD5A854A47A0CFAC9A89CC38BE02849CD11F801CBBF00B0421F54B3E00A3A03BB5307FA27EEC9113E395513ED3166FA65084A55FC43A1BDACDA90A1231776B28D801EA1E242B309CA22F0541FE9C4FA9D4CA1914294C8A24846C2D066EC58EDD928478DA528D01136D0C42A29D91131B6DD327D561440C880AA9594056B21546D32E1BCB10C42539EDAC377BAFB5F4E9D6C8486BFB75C384119DA8D6B1D7C86C8F392E92E74EFBB554FB57EE95187F370347954424D0F86DCBF39FD1EBA4E7D601FAC5FD2F5ED86429A5890C6F1A148E391FBD7C0BD027C4190F97790CDCB7767488C5DF64FFFE17A9866E40F2CA1215D2E20814434C1B221CFCC89320BB9278560C3E311405E1D86585B590CC3FDCA3A7973817FFBFCB8AB290DD58EF171202BF7E65AD1F29A589AE75D75832EE00DCB7F2F64E5D2E76F69020529C4432D88BC2A308CAAA53E1D502BC0B28BE8B22559E71A8E910256733B901B414CD963A0C8E031EB776BF454EA179F534FEFAD8EEB92A22BE282CA25BDC38BD3520EF8708C392294A62AAD5838CD380658635A7540371E9B91DC65910FDF7FAFAC06519044AC38C02B4B39212053774234F626357F387C5B5D695203522C2A8A95874DC77AA08D53378AC0FEF3CF32848734A7B3E62B6C4A6EE2ACAD6D80BD7181A626C42BF6EC7E7BD33C6B2D255391B2CEF00C31604406B35F489CDD30B657C78DA08F83846D01F32B0F89BA9FC9FB79E10F62B550CFB218205A0E85AE051C252C7A1CFD0D4FBAE12E3B55D0522BD8EE116723AF638A3550869EE66A7C3EB6C5D0694C3A3469A6CC6EF5A9070806C996FC601F6EB3A34005FF24A5231A16451A7B969394DEDD0A323A6F4C3C4D7D54CE501F10D8635FC37E47E0F721C69CB42E003260F79B4AD309B4C7B425526DA975996586805AE5626547463BEC9D83A13689C3E182D320EE98B07E8FDF6915231529D96D6AC1FD7E78731B7C8095C73817996BF12CD5BDE521A84B45B733F7D311B12A59B8642CAB7269DC29A0AC101EE559505BDB08504C6EC381A6BB4573593C2F9F83F2FF64ED50F418E6895226F5408593D1030D1BB169A594F01D5B03E1B2C12D8E33E45DDCA2B8F2ADFC205D9D4263CB5EF870444301C44436348E978260BD7E13D713897DA428F1F89ECC257FD7C97E3AA8BC6EA2087266FD06574CDC06F40D8974371D39A1473BCBAFA0B34AD48A2CA7E00BAF19048E452B61B2E7704AEF1DFC7E18319C7F878965E78C218F0F04370CC8A2676ABFBEABC12E7C6A29FD42061A2B7EE61E5D72FB12193790CC510CE24F8B3B42DFF712FF6434A614A8630B814875DDFFB57B62B3AC39CBBF3E7824496573E3466D4EE68F84058922E52611E720E8678907DBD3F3BD80E87DAD0B4A95D4EDDB97CF656E1B314A1F940A8DFD10F2A80F7161211CDA5480CF55E9903C1658617B0FF19C67FCE50B441B4666D3976247C374D103D4363FFC6823AD500885EEE46D241672764F7EEC94D75EDD0B0C50830329BC0A0B95401D29E012C1953CA1361BED78BE1901A2B6E41B56B1AB29A2316581DDA142D19F548E1ABDFF3F2C2301E256CE157D69E4143D5A4C60058B5AF8B372596015904D103C9E53B6D919081DE4A5091B847A85FF0372B6962CA76C21B3060E06D3C7A6816C55AC8C96E735',X'308202DB308201C3A003020102021436EA25AEBE0DE7CFE19EBD07182ACF6ACF9FAC07300D06092A864886F70D01010B050030163114301206035504030C0B76686F207369676E696E67301E170D3233313233313030303030305A170D3433313232373030303030305A30163114301206035504030C0B76686F207369676E696E6730820122300D06092A864886F70D01010105000382010F003082010A0282010100B416BCA6A96AA93B37CAB480CBC4EB67EE2DEC3F44DA4771DC894C886F86376088265633EC7865A0CC3FBCAB071646C0474DF96EF08F5A558FA16C1BB3CA9BB06C9BE54299D7E90F82A1A7D0444DE30C6B304EE6F93620F8532D7A608775CD89B1C08CB02CDE7D31A1A5A42F3400A47848AE6FD4E76E6EE1F5B3A8DE11BD0186185EEEC231219140B1CA53DA84812BC20B52844279244FCE5A283F4266D826BB3652C113A1B69B840CFC5070DEB4199F2CDD6585755D3AD80CCABA7D4C8DCB3FE298AC836BBD3D097D70159EE12E71389CB6E0C2261CA95117C8FA8B90202607812F06CC171C2AF51278B8081728AE84E7D8111C287B28190BAC8223A6876CCB0203010001A321301F301D0603551D0E0416041479BAC46C7C564548D48FC636E72C9F757D1F7A19300D06092A864886F70D01010B05000382010100625E2464B25AF9A7C610485F9277BC2A2A205445A58C0A6696ED881D0041C9C1E8F40921E0CE05B23107ACC82DB473FB51995F2F21A52175577970AA46DF15787A898300C09C13F524718B484AB1B32DC13F4D57FB23E8D77C9CD679E060289A9061609DBE3B26BA3CF1B1898C391D52F4304C8393FECEBF8D9A494D8AEBB759C60523C279E613D8781E9BAC579DBA60AA28D5C4F17A3D0FCE7FE9C470E1DBD769A0F89838EB781562B30B141E783C01C6A3F26693AA4A23D52AC5BA399BD14CAFE033F13495342FC50628BF6C2709E1F15C007A10A10AB874334D96C8888A3ECAD3D117BC886CE84BD89A008F956E9A22306D3BA207F5DBDBA416449D19BEE4','2026-12-25 05:10:20.151546');
INSERT INTO "saml_keys" VALUES(2,'encryption','current',X'5D8A8439589BAEC4F49D40118E435E7DA6CE26C4720446AC766AD528D13DFAC80DF5B011BE67A7CFEEDEE293404E50506C423470690276DB9041231CB72186EAD6FC0DFC6EF8536C3FBD6237C1328A2EA2F53A2D5D47951CCD3176CD6561E467DCD38353D2BEB0835EDBDDD9911DF63EFB7186E012F08AFD97F1634930B89B215C1D862EDA3FF1AAF86C2593599B07EF57AF6BE17112268F155398666BB2E97A881DC65B5FD3C049E934CD60D53507BA6BAA11F16F4E14D55C24D835A66CEB58032D52A8D8BD1C97ABB4226A41BD0E59F58B4232DB13FAAF1056743925844C3E3DDDC6405B8A595ADE63D1AE70A01FEA26B66B9FC7B98E256A86D0245028A82752F1057FD36BCD4855612DB7B8919EDAC96CBF992C239AC62B264AC107305627D99904CC61B4B9200628D13A231899F12897BA352F9AFD58AE92B5FD19964063937E50586793EF2F166D1DAD5224470FFB7E7EA474CC44833C8510AF8F1D4EABCC53E6E919FAD78DEBF0E0F65C5740E897DA81256F5036C297B12250666D89D8E04BFEEBB0E223A3184F1E6221D4EBE52034957D2092988FA877F77F2C71A247CD938BCC48E5E5E2F974F08E799BE73BEE4FD336D3412775DBDC562925F4AFC601E4ABAF128109123F3BB5806BDB3224C097CCF00B9162F941850231D1EAB3B26B65C1FB29A76BCF78663879063DDB4F6C7E470CE23413BBA802CF70A6CC35EAE351E2F66FB6A117B6EE4269F8B77DB3C268F1E72D80DDE9254ABEB50B2C290AFA792E7DC088AAA0C04F7EB449E0C0880C3DC1FCE8E94762327E734EF8FA25E183981C208F5D058D09E2260E1A2FC566C2A36090273D59B83CA2C9892B38620B10DBD2D93628D8F0B40AEBE35726DF035DF0806B95EE94AFFAFA280B277107BEEFD8078BE3E67E41240AA083D00523E9886DE59A311AE3403FD9A2EDC5A8AFDD42953C83994969C1478D877A747237A32223805CFE996C686255B135D301831FE762E228CDBDDD6EBD75D03735FB0A35E4EF1FB9A3613C88B8150A82792D1D04186D24480F15C260C5C9E46179407DE7DA3EF4EE364A2116A1211BFC2DF150164B53D22B9B84346A9E3A1A6C7A24CFC65508F695EF4D1DA791C90F04F183C1C4BE2FEF9ECDF36FF81F6F4C04AA82C935749B8DB4F5D18B1E9EFF6AAC7624447093C9CEE8ADDEACB4D53184CDCB02BC069ACA8FD4957203074D7DE849EF0C7AC75404EDFB70C5B9DC568D5DE0105283CE5C62FAE0F78D6B254E522C150BA6E7CBE83FF95F33727A2203124982CDFA9B61F2F61BED935B6D7BA2766CFC40726AFC6EB6038AD67F449AFFEB44FBDF7928ED5B820503AFCA5789FE6C10B10CA2055A8B22DB9A56E296CF53039986E853B9267BD675E9DD7CCC9DAD7AFCD4E32E1686B1BFEEF1376173179C918628C25666324AEB0629C7BF10CD2B811BEABFF6D6AD4D1712956F90FDEEBD60675FEDF0CE1CCF295086A5F0511135853012C7D11A329DC51BCA1E7D561152C6E4A42D7D99B2F159B587826C670594933522FFC1D890F162FC525D60D1E007CB80B0974351CE62D299A7D16DE9FF14AD5957D9E10C264BD506EF4F457453D2F99FE71097695E4CE1B0D3EB1FD30585C1AAD617F2C2D14C0A23E7E89B905253FA60CE8CB5E4928AEF22F14745C779B976912D665BF862FC607B66E82302322F7E930C59DD44CA2E847B4C7AECBBCA8B54AFA5E3291C6E1D0FB4068321993DE6FD7C271FED4F7D4AFC133BF8C934AB1C116C1142',X'308202E1308201C9A003020102021450F1CBD78B1AE9509A9FEBDEC4D7F6B93F1ECA88300D06092A864886F70D01010B050030193117301506035504030C0E76686F20656E6372797074696F6E301E170D3233313233313030303030305A170D3433313232373030303030305A30193117301506035504030C0E76686F20656E6372797074696F6E30820122300D06092A864886F70D01010105000382010F003082010A0282010100E54313AF822D6E7008AEF0D0D37049F38F87B7C754493EB18EB5C5156C54FB13EA00E66E2C7D69BDF120617F58F5BDD8B4763FB29628FF875517F9F1CC640EC5DBA8C92CAC8006D982FB54B1B0ED5B1F3E80228B2F52B5A83C64EB72327956BF6A92E54CCF4FEE395E37CED527DCDCC2FF96AF7E37E0049816E7451F66676F6C316960B32902540E509909F34FDCF5D365CA6DAA70C3151C7B8210C8C4505558D2447855AA7FAED49C4D98ACFF7D1E108F47F0AE477F97ABDEA4B9AB889967C76BA47371DF344BB600408FEB0D3CB14B6AE27CFFB06BFA5BB48DEEFB76CC185E28AE5E5FC1DBD39CEC3661FB10B4C784B8CC56A6F0EDC54608A2AE0354D9464B0203010001A321301F301D0603551D0E041604142C53AE33DA23E450D7E7782DFDB0FAC55DE422E0300D06092A864886F70D01010B050003820101009013DF580F055D54B7234CB5B1725B8293E5DF75D442E0B84212ED02A94F4917086CBD8645A37A2AA8F2E1DBF4B938FD1E255D9B13A5C1EB57F095DE9CAC54BCB1AF808A710169725C947CFB891FE4029410B454DCEF7E3A9C350F8614065C4BE4889484A7D022E1555F4EF89CDE57B352B93D4BF7B7FEB1276CDA2EDAE763197A0A3AA3A424ABD2F25DACC145637A5CACF8874F94942C898106DA5883FFEF4B9E8FA8D73DB2E2B0A7EEE8DD40CA907A62F74B4ACCCDBC122DFDC3E994BCBF55D42B1636EEB7B83A77333E90B4757B1EF2DA9335C5232C806BC0109AFF93BB5CB12C18A5D335AA09A77EBACF27021CB5010F31C34A32E411833DF66C5C4422F7','2026-12-25 05:10:20.151546');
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
INSERT INTO "session_services" VALUES(1,'https://wiki.example.org/sp','urn:oasis:names:tc:SAML:2.0:nameid-format:persistent','L3JXYKQLGZLQ7LLVW474RPPVHGJSGUZF','_5f341ebf9593e4b0e51ef319c2d8d6e76d0286ee');
INSERT INTO "session_services" VALUES(2,'https://wiki.example.org/sp','urn:oasis:names:tc:SAML:2.0:nameid-format:persistent','GGXPIZ3BKGKCUSR4BWA6ICX2YNCRRXJK','_f5b760b36a0c29a7ddd8c1e2e3953ad3e01c888c');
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
INSERT INTO "sessions" VALUES(1,X'E657F77705515E5A36C67AB05AE4B10E0851E6751A7C451C4DBF9B1750CEF528',1,1,'2026-12-25 05:10:19.000000','2026-12-25 05:10:19.000000',NULL,'2026-12-25 05:10:19.000000','192.0.2.1','python-requests/2.34.2',NULL);
INSERT INTO "sessions" VALUES(2,X'03649BA503EC02448C0510487FE8F320DCDA015DDCD2379FD343F75EFF18CF8B',2,1,'2026-12-25 05:10:19.000000','2026-12-25 05:10:19.000000',NULL,'2026-12-25 05:10:19.000000','192.0.2.1','python-requests/2.34.2',NULL);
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
INSERT INTO "sign_ins" VALUES(X'8C2365D646CA7E0C3DAB88C362AEC3BE1A7CFD9F7EC0C071CF706E0B7254D156','https://wiki.example.org/sp',NULL,NULL,0,NULL,1,'2026-12-25 05:10:19.000000');
INSERT INTO "sign_ins" VALUES(X'C655A4BB7E6CFA09D3EEC7FD175CD8131B1B99AABEBF19AA6C01FE63F7E7102A','https://wiki.example.org/sp',NULL,NULL,0,NULL,1,'2026-12-25 05:10:19.000000');
INSERT INTO "sign_ins" VALUES(X'1B521C63966765EDF237856978A2505DFF81B772948A06FE4FD669843F9694C4','https://wiki.example.org/sp',NULL,NULL,0,NULL,1,'2026-12-25 05:10:19.000000');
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
INSERT INTO "sources" VALUES(1182438132708852105,'federation',1,'/tmp/tmp0ot90zi4/federation.xml',0,0,1,'["-----BEGIN CERTIFICATE-----\nMIIC2TCCAcGgAwIBAgIUZGoxPiYz+rnB64B7IXReb6EGEh4wDQYJKoZIhvcNAQEL\nBQAwFTETMBEGA1UEAwwKZmVkZXJhdGlvbjAeFw0yMzEyMzEwMDAwMDBaFw00MzEy\nMjcwMDAwMDBaMBUxEzARBgNVBAMMCmZlZGVyYXRpb24wggEiMA0GCSqGSIb3DQEB\nAQUAA4IBDwAwggEKAoIBAQC7e897ntXpS7F/xDPumRR8yn2cTqf4iLaLkiJgWFen\nA6ZQXLC+f29lbV2dALLlsv+vH7EM7UKDg0e21NxAlQiv43IeBRx5OhXxFQLChdJE\nafp0uJFTkyaLIOYBfOO+uh8+iLfy1TMajtKGy9YgsUtZGr2ghyPIUn4tglraMvpS\n3D8caLKcSUGMQ4ghsLJp77rSgXYmPpVO4DSqVeGyIcHmJy2hZ9uK9oHf1tSnjfK7\n7aqnpJ1b/7cVL0I70P6B+es5lDHjanV0PjzwVrI85gV5UiBZynJ/MR+Cqi//LdGu\nUcRP/4AziQ+Sg3Q/8wGLAGDpGdVEmBQWCA7TInh/+W4fAgMBAAGjITAfMB0GA1Ud\nDgQWBBTnS+CR1E6AHNcQpDVu+xEE42VCmDANBgkqhkiG9w0BAQsFAAOCAQEAXu09\nImPk/L9AP6dQkjeUr007YHV8CzD756goyFZfxSPn08TMJXGw0yvBU7gy+0YalYZw\nCSEuYnYgZtWLG9wUpzbG0L+DJA9rSVcYDKcDP9BRkwRF9GInyRmqLmJOE7lHCJQS\nyWLjJZxJhsPpRzKnH6Taf+oxP/q7UNmLgMEZ/ejx++JuGFxotB9FLtHdcUDq4qmn\n9rIBcPMFEGrN47KGFfgyZ+zQdesRPmK+rqVEn29WYzDoLw41pLdW8frLyDnnOJAm\nxgsNk4y7u9xFlBn9r8D0wWUSow5022GLxciZusTzMkJ3K0rTi5M/FToBOsgiK4D+\nEj3ZVQY6L6PV2Padcg==\n-----END CERTIFICATE-----\n"]','[]',0,0,1,'-----BEGIN CERTIFICATE-----
MIIC2TCCAcGgAwIBAgIUZGoxPiYz+rnB64B7IXReb6EGEh4wDQYJKoZIhvcNAQEL
BQAwFTETMBEGA1UEAwwKZmVkZXJhdGlvbjAeFw0yMzEyMzEwMDAwMDBaFw00MzEy
MjcwMDAwMDBaMBUxEzARBgNVBAMMCmZlZGVyYXRpb24wggEiMA0GCSqGSIb3DQEB
AQUAA4IBDwAwggEKAoIBAQC7e897ntXpS7F/xDPumRR8yn2cTqf4iLaLkiJgWFen
A6ZQXLC+f29lbV2dALLlsv+vH7EM7UKDg0e21NxAlQiv43IeBRx5OhXxFQLChdJE
afp0uJFTkyaLIOYBfOO+uh8+iLfy1TMajtKGy9YgsUtZGr2ghyPIUn4tglraMvpS
3D8caLKcSUGMQ4ghsLJp77rSgXYmPpVO4DSqVeGyIcHmJy2hZ9uK9oHf1tSnjfK7
7aqnpJ1b/7cVL0I70P6B+es5lDHjanV0PjzwVrI85gV5UiBZynJ/MR+Cqi//LdGu
UcRP/4AziQ+Sg3Q/8wGLAGDpGdVEmBQWCA7TInh/+W4fAgMBAAGjITAfMB0GA1Ud
DgQWBBTnS+CR1E6AHNcQpDVu+xEE42VCmDANBgkqhkiG9w0BAQsFAAOCAQEAXu09
ImPk/L9AP6dQkjeUr007YHV8CzD756goyFZfxSPn08TMJXGw0yvBU7gy+0YalYZw
CSEuYnYgZtWLG9wUpzbG0L+DJA9rSVcYDKcDP9BRkwRF9GInyRmqLmJOE7lHCJQS
yWLjJZxJhsPpRzKnH6Taf+oxP/q7UNmLgMEZ/ejx++JuGFxotB9FLtHdcUDq4qmn
9rIBcPMFEGrN47KGFfgyZ+zQdesRPmK+rqVEn29WYzDoLw41pLdW8frLyDnnOJAm
xgsNk4y7u9xFlBn9r8D0wWUSow5022GLxciZusTzMkJ3K0rTi5M/FToBOsgiK4D+
Ej3ZVQY6L6PV2Padcg==
-----END CERTIFICATE-----
',0,'2026-12-25 05:10:19.000000','2026-12-28 05:10:19.000000',NULL,NULL,NULL,1,1,0,'2026-12-25 05:10:19.000000','2026-12-25 06:10:19.000000',NULL,0,NULL,NULL,'{}');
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
INSERT INTO "throttles" VALUES(X'DE015FA99D1CCFBEF989A7DCDED06AC69DBBB3FDD11014C20DBD1279D3960D07',X'D026AB2DF6A9FF540A928C2F601B3A239FD6DDD208B682451236F5D9FE575F7A',0,'2026-12-25 05:10:19.000000','2027-01-24 05:10:19.000000','2027-01-24 05:10:19.000000');
INSERT INTO "throttles" VALUES(X'9935E8A9888F06DE569E50811F19137D9FC69E0E4A634820A46C001843C80ED7',X'D026AB2DF6A9FF540A928C2F601B3A239FD6DDD208B682451236F5D9FE575F7A',0,'2026-12-25 05:10:19.000000','2026-12-24 05:10:19.000000','2026-12-25 05:20:19.000000');
INSERT INTO "throttles" VALUES(X'03BD7BD6705EEFB64FB12B60E0DAA8F768EAC47642E66FAF4A9197DA33302C6A',NULL,0,'2026-12-25 05:10:19.000000','2026-12-24 05:10:19.000000','2026-12-25 05:10:24.000000');
INSERT INTO "throttles" VALUES(X'725676A7CFD643EB7E2B6103D3916B19931EB9DAB010C78FD75BB013A4B8B54E',X'D026AB2DF6A9FF540A928C2F601B3A239FD6DDD208B682451236F5D9FE575F7A',0,'2026-12-24 05:10:19.000000','2027-12-25 05:10:19.000000','2027-12-25 05:10:19.000000');
INSERT INTO "throttles" VALUES(X'9C419223DC39FE0F2A950740AC29EACA05ADFE0D081A625BB1C9DD6AB2E56157',X'BD53079E41F39A847E234781673844CA87591079AD92B0D606A0438F39C7D184',0,'2026-12-25 05:10:19.000000','2027-01-24 05:10:19.000000','2027-01-24 05:10:19.000000');
INSERT INTO "throttles" VALUES(X'9CA85818B9901C663626D208AE13EC6A2E7BCEB687F0BBE55E8EB671FF4FBA24',X'BD53079E41F39A847E234781673844CA87591079AD92B0D606A0438F39C7D184',0,'2026-12-25 05:10:19.000000','2026-12-24 05:10:19.000000','2026-12-25 05:20:19.000000');
INSERT INTO "throttles" VALUES(X'8B91A94FDB1E88B5E90E535ECC2CAA1C34A2170BAAB88F35833886586812B4E5',X'BD53079E41F39A847E234781673844CA87591079AD92B0D606A0438F39C7D184',0,'2026-12-24 05:10:19.000000','2027-12-25 05:10:19.000000','2027-12-25 05:10:19.000000');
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
INSERT INTO "username_reservations" VALUES(X'2368973564CA189B6C2FF07AC99755EEF3EA84F4B9038082F5E4070056116C18');
INSERT INTO "username_reservations" VALUES(X'0CAC7B4D5667F549FDF637ACB59DE2E344545181DEA917D925F1D3064C142A38');
INSERT INTO "username_reservations" VALUES(X'8B7FEFA5B42FA5A9361E52B3271C7F80E8B094AE0B6075C3E03E94ABE3BB760B');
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
