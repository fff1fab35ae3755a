BEGIN TRANSACTION;
CREATE TABLE session (key_hash TEXT PRIMARY KEY, password_hash TEXT NOT NULL, renewed INT NOT NULL);
INSERT INTO "session" VALUES('986705b2c04800fd9307eed4d63758d4c6febb69138bae3afe3ad44bd01bf273','$argon2id$v=19$m=19456,t=2,p=1$jeAHV9g+qMMuj5utQ+tb8A$u/qIibrgih4972yNPiLJNgtS5FN+u66iYmLPZbI6Rdg',1772434800494098000);
CREATE TABLE token (name TEXT PRIMARY KEY COLLATE NOCASE, created INT NOT NULL, key_hash TEXT NOT NULL);
CREATE TABLE user (
        number INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL UNIQUE COLLATE NOCASE,
        role TEXT NOT NULL, created INT NOT NULL, password_hash TEXT NOT NULL UNIQUE
    );
INSERT INTO "user" VALUES(1,'admin','admin',0,'$argon2id$v=19$m=19456,t=2,p=1$jeAHV9g+qMMuj5utQ+tb8A$u/qIibrgih4972yNPiLJNgtS5FN+u66iYmLPZbI6Rdg');
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('user',1);
COMMIT;
PRAGMA user_version = 1;
