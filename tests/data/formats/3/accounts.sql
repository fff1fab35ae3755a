BEGIN TRANSACTION;
CREATE TABLE meta (key TEXT PRIMARY KEY, value) WITHOUT ROWID;
INSERT INTO "meta" VALUES('accounts_id','73141357');
INSERT INTO "meta" VALUES('changes',1);
INSERT INTO "meta" VALUES('roll mark alarms.sqlite','{"id":"c333ec37","changes":5,"losses":0,"time":1772434802362512000}');
INSERT INTO "meta" VALUES('roll mark journal.sqlite','{"id":"287ff0ae","changes":40,"losses":0,"time":1772434800009567000}');
CREATE TABLE person (name TEXT PRIMARY KEY COLLATE NOCASE, display_name TEXT NOT NULL);
INSERT INTO "person" VALUES('admin','');
CREATE TABLE session (key_hash TEXT PRIMARY KEY, password_hash TEXT NOT NULL, renewed INT NOT NULL);
INSERT INTO "session" VALUES('c04f2621da0e20bb968c1abaf5e181f3550da71df3a8ceb1aeef271599902750','$argon2id$v=19$m=19456,t=2,p=1$uBvi+hpzEhEZhaIrHJE31g$5K2manud+OB7KNjUuR4m41O8gKvqVxeHOAjBnhk8kNo',1772434802109191000);
CREATE TABLE token (name TEXT PRIMARY KEY COLLATE NOCASE, created INT NOT NULL, key_hash TEXT NOT NULL);
CREATE TABLE user (
        number INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL UNIQUE COLLATE NOCASE,
        role TEXT NOT NULL, created INT NOT NULL, password_hash TEXT NOT NULL UNIQUE
    );
INSERT INTO "user" VALUES(1,'admin','admin',0,'$argon2id$v=19$m=19456,t=2,p=1$uBvi+hpzEhEZhaIrHJE31g$5K2manud+OB7KNjUuR4m41O8gKvqVxeHOAjBnhk8kNo');
CREATE TRIGGER user_added AFTER INSERT ON user BEGIN UPDATE meta SET value = value + 1 WHERE key = 'changes'; END;
CREATE TRIGGER user_changed AFTER UPDATE ON user BEGIN UPDATE meta SET value = value + 1 WHERE key = 'changes'; END;
CREATE TRIGGER user_removed AFTER DELETE ON user BEGIN UPDATE meta SET value = value + 1 WHERE key = 'changes'; END;
CREATE TRIGGER token_added AFTER INSERT ON token BEGIN UPDATE meta SET value = value + 1 WHERE key = 'changes'; END;
CREATE TRIGGER token_removed AFTER DELETE ON token BEGIN UPDATE meta SET value = value + 1 WHERE key = 'changes'; END;
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('user',1);
COMMIT;
PRAGMA user_version = 2;
